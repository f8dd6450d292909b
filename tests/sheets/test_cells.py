"""Numbers, dates and headers in their many spellings."""

from datetime import datetime

import pytest

from dvap.sheets import moments, numbers, vocabulary
from dvap.sheets.words import tidy


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(("R$ 1.313,11", 1313.11), ("$1,313.11", 1313.11), ("1 313,11 €", 1313.11)),
        *(("1'313.11", 1313.11), ("1.250.000", 1250000), ("0,125", 0.125), ("1250.500", 1250.5)),
        *(("($250.00)", -250), ("250-", -250), ("-R$ 2,5", -2.5), ("\u22127", -7)),
        *(("1.2E+03", 1200), ("130.8 mi", 130.8), ("USD 40", 40), ('="39"', 39)),
    ],
)
def test_a_number_with_one_meaning(text, value):
    assert numbers.number(tidy(text), None) == value


def test_a_number_with_two_meanings_needs_the_mark():
    with pytest.raises(numbers.TwoMarksFit):
        numbers.number("1,250", None)
    assert (numbers.number("1,250", "point"), numbers.number("1,250", "comma")) == (1250, 1.25)


@pytest.mark.parametrize("text", ["TBD", "12,34,56", "1.2.3", "nan", "5-7", "12.5%", "$"])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="not a number"):
        numbers.number(text, None)


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-25 14:30", "2026-03-25T14:30:00.000", "25/03/2026 14h30", "25.03.26 14:30"),
        *("25-Mar-26 2:30 PM", "Wed, March 25th, 2026 2:30 p.m.", "20260325T1430"),
        *("25 de março de 2026 às 14:30", "25/mar/2026 14:30:00", "46106,6041667", 46106.60416666),
    ],
)
def test_one_moment_in_many_spellings(cell):
    assert moments.moment(cell, "dmy").first == datetime(2026, 3, 25, 14, 30)


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("2026-03-25", "2026-03-25T00:00", "2026-03-25T23:59"),
        ("2026-03-25 08:00-12:00", "2026-03-25T08:00", "2026-03-25T12:00"),
        ("2026-03-25 22:00 - 02:00", "2026-03-25T22:00", "2026-03-26T02:00"),
        ("2026-03-25T08:00-03:00", "2026-03-25T08:00-03:00", None),
        ("2026-03-25 12:10 AM", "2026-03-25T00:10", None),
        ("2026-03-25 24:00", "2026-03-26T00:00", None),
    ],
)
def test_days_spans_and_offsets(text, first, last):
    found = moments.moment(text, None)
    assert found.first == datetime.fromisoformat(first)
    assert found.last == (last and datetime.fromisoformat(last))


@pytest.mark.parametrize(
    ("header", "field"),
    [
        *(("Origin City*", "from"), ("DEST STATE", "to_state"), ("UF do Remetente", "from_state")),
        *(("Cidade de Entrega", "to"), ("Ciudad de origen", "from"), ("Fecha de carga", "time")),
        *(("PU_APPT", "time"), ("Pick-Up Date", "time"), ("pickupDate", "time")),
        *(("Stop 1  Planned Arrival Date", "time"), ("Late Pickup Date", "last_time")),
        *(("Early Delivery Date", "delivery_time"), ("Previsao de Entrega", "last_delivery_time")),
        *(("Vlr.Frete", "price"), ("Valor do Frete (R$)", "price"), ("Distance (mi)", "miles")),
        *(("Requested Pick-Up Start Date", "time"), ("Requested Pick-Up End Date", "last_time")),
        *(("Nº CT-e", "id"), ("Reference ID", "id"), ("ord_origin_zip", "from_zip")),
    ],
)
def test_usual_headers(header, field):
    assert list(vocabulary.meanings("loads", header)) == [field]


@pytest.mark.parametrize("header", ["Valor NF", "Rate per mile", "Shipper name", "Truck"])
def test_headers_that_only_look_like_a_field(header):
    assert vocabulary.meanings("loads", header) == {}
