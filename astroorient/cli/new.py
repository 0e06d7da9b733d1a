"""``astroorient new``"""

import csv
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from astroorient.base.errors import InputError, Source
from astroorient.base.files import shipped, write_atomically
from astroorient.report.text import printable


class SheetKind(StrEnum):
    SUN = "sun"
    POLARIS = "polaris"
    STARS = "stars"
    ALTITUDE = "altitude"
    TRANSFER = "transfer"
    GYRO = "gyro"
    CALIBRATION = "calibration"
    TRAVERSE = "traverse"


def command(
    kind: Annotated[
        SheetKind,
        typer.Argument(
            metavar="KIND",
            help=f"{', '.join(SheetKind)}. Use sun for the moon too, polaris for any one star, "
            "and stars for several.",
        ),
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .csv or .xlsx file.")],
    example: Annotated[
        bool, typer.Option("--example", help="Fill it with simulated readings.")
    ] = False,
) -> None:
    """Write a commented blank field sheet, or a filled example.

    Example: astroorient new sun first.csv --example
    """
    if file.exists():
        raise InputError("this file exists already. Choose another name.", Source(str(file)))
    sheet = shipped("fieldsheets") / f"{kind}{'' if example else '-blank'}.csv"
    if file.suffix.lower() == ".xlsx":
        from astroorient.formats.spreadsheet import Keyword, write_rows

        lines = sheet.read_text("utf-8").splitlines()
        rows = ([Keyword(line)] if line[:1] in "#[" else next(csv.reader([line])) for line in lines)
        write_rows(rows, file, ())
    else:
        write_atomically(file, sheet.read_bytes())
    job = "traverse" if kind is SheetKind.TRAVERSE else "reduce"
    step = "Now run" if example else "Fill it in, then run"
    print(printable(f"Wrote {file}. {step}: astroorient {job} {file}"))
