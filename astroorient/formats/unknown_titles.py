"""Helps with a header that has unknown titles: names them, and shows one that would work."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from unicodedata import combining, normalize

from astroorient.base.errors import listed
from astroorient.formats.headers import fitting_tables, table_of
from astroorient.formats.titles import is_minutes_and_seconds, name_and_unit, read_titles, words_of
from astroorient.formats.transcript import UNKNOWN
from astroorient.formats.vocabulary import COLUMNS, REMARK, Language

# French, Spanish, Portuguese, Italian, Dutch, Nordic, Czech, Polish and Russian titles, without
# accents. They are only suggested, never read: "altura" may be of the point or of the instrument.
_GLOSSARY = {
    "point": "punto|ponto|punt|bod|cislo bodu|numero|matricule|nom|nombre|nome|piste|точка|пункт",
    "east": "est|este|leste|oost|ost|ita|восток",
    "north": "norte|noord|norr|pohjoinen|север",
    "height": "cota|quota|altura|altitud|hauteur|hoogte|hojd|vyska|wysokosc|korkeus|высота|отметка",
    "latitude": "latitud|latitudine|широта",
    "longitude": "longitud|longitudine|долгота",
    "station": "estacion|estacao|stazione|standplaats|stanovisko|stanowisko|asema|станция",
    "target": "vise|visee|cible|visado|visada|objetivo|alvo|collimato|battuto|richtpunt|doel|cil|"
    "cel|mal|kohde|цель|punto|ponto|punt|bod|точка",
    "set": "serie|sequence|strato|skupina|seria|прием",
    "face": "cercle|circulo|posicion|posizione|kijkerstand|poloha|polozenie|круг",
    "limb": "bord|borde|bordo|limbo|lembo|okraj|край",
    "date": "fecha|data|dato|дата",
    "time": "heure|temps|hora|ora|tijd|tid|cas|czas|aika|время",
    "zenith": "zenital|zenithal|zenithale|zenitale|cenital|verticale|zenitovy|pionowy|av|vcr",
    "altitude": "inclination|slope angle",
    "hz": "horizontale|orizzontale|azimutale|direccion|direcao|direzione|richting|riktning|smer|"
    "vodorovny|kierunek|poziomy|направление|ah|lecture|lectura|leitura|lettura|angle|winkel|reading",
    "slope": "sloping|inclined|inclinee|inclinada|inclinata|geometrica|pente|schuine|sikma|skosna",
    "distance": "distancia|distanza|afstand|avstand|delka|vzdalenost|odleglosc|расстояние",
    "hi": "instrumento|strumentale|appareil|pristroje",
    "ht": "prisme|prisma|voyant|mira",
    "angle": "angulo|angolo|hoek|vinkel|uhel|kat|угол",
    "azimuth": "gisement|acimut|azimute|smernik|azymut|азимут",
    REMARK: "remarque|descripcion|descricao|descrizione|codigo|codice|observaciones|opmerking|"
    "poznamka|popis|kod|opis|uwagi|примечание",
}


def likeliest_table(texts: Sequence[str]) -> str | None:
    """The table that a row of foreign titles would head."""
    found = {table: set(_guesses(table, texts)) - {"", UNKNOWN} for table in COLUMNS}
    tables = fitting_tables(found) or [t for t in ("pointings", "points") if found[t] - {REMARK}]
    return max(tables, key=lambda table: len(found[table]), default=None)


def complaint(table: str | None, texts: Sequence[str], separator: str, language: Language) -> str:
    """Names the unknown titles. ``table`` is None if not even that can be told."""
    separator = separator if separator in (",", ";", "|") else ","
    if table is None:
        return (
            f"the titles {listed([text for text in texts if text])} are not known. Name the "
            f'columns in English or German, as in "{separator.join(_USUAL["points"])}" or '
            f'"{separator.join(_USUAL["pointings"])}".'
        )
    other = table_of(texts, None)
    its = (
        [title[:3] for title in read_titles(other, texts) if title.column not in ("", REMARK)]
        if other
        else []
    )
    if its and len(set(its)) == len(its) and all(title[0] != UNKNOWN for title in its):
        return f"these are the columns of [{other}], not of [{table}]. Head the table [{other}]."
    known, titles = COLUMNS[table], read_titles(table, texts)
    for index, (text, following) in enumerate(pairwise(texts[1:]), start=1):
        is_first_unknown = titles[index].column == UNKNOWN != titles[index - 1].column
        if is_first_unknown and is_minutes_and_seconds(text, following):
            return (
                f'"{text}" and "{following}" have no column of degrees before them. Add one, and '
                "book every reading in full, also in face 2."
            )
    unknown = {
        index: guess
        for index, guess in enumerate(_guesses(table, texts))
        if titles[index].column == UNKNOWN
    }
    spelt = {index: known.spelling(guess, language) for index, guess in unknown.items()}
    header = separator.join(
        _with_its_unit(spelt[index], text)
        if spelt.get(index)
        else "remark"
        if index in spelt
        else text
        for index, text in enumerate(texts)
    )
    which = listed([texts[index] for index in unknown])
    message = (
        f"{which} {'are not columns' if len(unknown) > 1 else 'is not a column'} of [{table}]."
    )
    if all(spelt.values()):
        hint = f' Did you mean "{spelt[min(spelt)]}"?' if len(spelt) == 1 else ""
        return f'{message}{hint} If that is what they hold, this header would work: "{header}".'
    return (
        f'{message} This header would work, but a "remark" is not read: "{header}". The columns '
        f"are: {', '.join(known.proper)}."
    )


_USUAL = {
    "points": ("point", "east", "north", "height"),
    "pointings": ("station", "target", "hz", "zenith", "slope"),
}


def _with_its_unit(word: str, title: str) -> str:
    unit = name_and_unit(title)[1]
    return f"{word} ({unit})" if unit else word


def _guesses(table: str, texts: Sequence[str]) -> list[str]:
    """The column that each title is, or else probably means. None is guessed twice."""
    columns = [title.column for title in read_titles(table, texts)]
    for index, text in enumerate(texts):
        if columns[index] == UNKNOWN:
            meanings = _meanings(table, name_and_unit(text)[0])
            free = (column for column in meanings if column == REMARK or column not in columns)
            columns[index] = next(free, UNKNOWN)
    return columns


def _meanings(table: str, name: str) -> list[str]:
    """The likeliest first. In most of these languages, a title's last word tells most."""
    known = COLUMNS[table]
    words = words_of("".join(char for char in normalize("NFD", name) if not combining(char)))
    meanings = [
        known.get(english)
        for word in (" ".join(words), *words[::-1])
        for english in (*_translations().get(word, ()), word)
    ]
    found = [column for column in (*meanings, known.get(known.nearest(name))) if column]
    # Any other word narrows these down, as in "sloping distance" or "time of start".
    return sorted(found, key=lambda column: column in ("distance", "time"))


@cache
def _translations() -> dict[str, list[str]]:
    translations: dict[str, list[str]] = {}
    for english, words in _GLOSSARY.items():
        for word in words.split("|"):
            translations.setdefault(word, []).append(english)
    return translations
