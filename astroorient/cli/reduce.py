"""``astroorient reduce``"""

from astroorient.cli.inputs import Files, SettingOptions, open_book, with_setting_flags
from astroorient.cli.output import AsJson, HtmlOption, PlotOption, checked_outputs, finish
from astroorient.cli.sky_options import EphemerisOption, IersOption
from astroorient.jobs.reduce import reduce
from astroorient.report.reduce import content, document


@with_setting_flags
def command(
    files: Files,
    settings: SettingOptions = None,
    ephemeris: EphemerisOption = None,
    iers: IersOption = None,
    html: HtmlOption = None,
    plot: PlotOption = None,
    as_json: AsJson = False,
) -> None:
    """Reduce pointings at the sky to azimuths and grid bearings.

    Example: astroorient reduce sun.csv
    """
    outputs = checked_outputs(files, html=html, plot=plot)
    book = open_book(files, settings, ephemeris, iers)
    result = reduce(book, ephemeris=ephemeris, iers=iers)
    finish(result, document, content, as_json, outputs)
