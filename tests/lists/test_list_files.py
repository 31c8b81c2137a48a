"""A CCL or VCCL as a workbook, zipped, gzipped or printed as a report."""

import gzip
import struct
from datetime import date, timedelta

from twicsim import Pki, ccl, roster, vccl
from twicsim.saved import rows_of, unzipped, workbook, zipped

PKI = Pki()
CANCELED, OTHER = PKI.issue(), PKI.issue()
MIB = 1 << 20


def load(daemon, kind, content, code=0):
    return daemon.json("list", "import", kind, "-", "--force", input=content, code=code)


def reasons(daemon):
    return [daemon.json("card", "show", card.id)["reason"] for card in (CANCELED, OTHER)]


def test_a_list_cancels_the_same_however_it_was_saved(daemon):
    daemon.import_cards(roster([CANCELED, OTHER]))
    plain, cins, day = ccl([CANCELED], filler=3), vccl([CANCELED], filler=3), date.today() - timedelta(days=1)
    book = workbook({"Notes": [["From TSA"]], "CCL": [["Canceled"], [], ["FASC-N", "Date"], *rows_of(plain)]})
    first, *rest = plain.splitlines(True)
    heading = b"Canceled cards, page %d\r\nFASC-N,Date\r\n"
    for kind, content in [
            ("ccl", gzip.compress(first) + gzip.compress(b"".join(rest))), ("ccl", book),
            ("ccl", zipped({"lists/CCL.CSV": plain, "CCL.CSV.MD5": b"0", "__MACOSX/._CCL.CSV": b"\0"})),
            ("ccl", zipped({"CCL.xlsx": book})), ("ccl", gzip.compress(book)),
            ("ccl", workbook({"CCL": [[int(CANCELED.id.replace("-", "") + "11"), day]]})),
            ("ccl", heading % 1 + first + b"Page 1 of 2\r\n" + heading % 2 + b"".join(rest)
             + b"Page 2 of 2\r\nTotal: 4 records\r\n"),
            ("vccl", workbook({"VCCL": rows_of(cins)})), ("vccl", cins + b"Total,4\r\n"),
            ("vccl", workbook({"VCCL": [["CIN"], [(42, "00000000")], [int(CANCELED.cin)]]}))]:
        assert not any("damaged" in warning for warning in load(daemon, kind, content).get("warnings", []))
        assert reasons(daemon) == ["canceled", "unverified"]
        load(daemon, kind, (ccl if kind == "ccl" else vccl)(filler=4, first=20_000_000 + len(content)))
        assert reasons(daemon) == ["unverified", "unverified"]


def test_a_packed_list_is_loaded_again_at_a_start(daemon):
    daemon.import_cards(roster([CANCELED, OTHER]))
    load(daemon, "ccl", zipped({"CCL.CSV": ccl([CANCELED])}))
    daemon.restart()
    assert reasons(daemon) == ["canceled", "unverified"]


def with_sheet(xml):
    return zipped({**unzipped(workbook({"A": [["x" * 30000]]})), "xl/worksheets/sheet1.xml": xml})


def test_what_is_damaged_unclear_or_too_large_is_refused_with_its_cause(daemon):
    plain = ccl([CANCELED], filler=3)
    packed, archive = gzip.compress(plain), zipped({"CCL.CSV": plain})
    size = struct.pack("<I", len(plain))
    for cause, content in [
            ("cut short", packed[:-5]), ("damaged", packed[:-8] + bytes(4) + size),
            ("cut short", archive[:-9]),
            ("damaged", archive.replace(size, struct.pack("<I", len(plain) - 62))),
            ('"a.csv" and "b.csv"', zipped({"a.csv": plain, "b.csv": plain})),
            ("inside an archive", zipped({"a.zip": archive})), ("no CSV", zipped({})),
            ("OpenDocument", zipped({"META-INF/manifest.xml": b""})),
            ('"May" and "June"', workbook({"May": rows_of(plain), "June": rows_of(plain)})),
            ("empty", workbook({"A": []})),
            ("scientific", workbook({"A": [[7.0995012000004e31, "20Aug2012"]]})),
            ("rounded", workbook({"A": [[7.0995e13, "20Aug2012"]]})),
            ("total is 5", plain + b"Total: 5\r\n"), ("page 1 of 2", plain + b"Page 1 of 2\r\n"),
            ("limit of 32 MiB", gzip.compress(bytes(MIB)) * 256),
            ("limit of 32 MiB", zipped({"CCL.CSV": bytes(33 * MIB)})),
            ("limit of 32 MiB", with_sheet(b" " * 33 * MIB)),
            ("limit of 32 MiB", with_sheet(b"<a>" + b"<row><c t='s'><v>0</v></c></row>" * 2000 + b"</a>")),
            ("damaged", with_sheet(b"<a><row><c t='s'><v>1</v></c></row></a>")),
            ("damaged", with_sheet(b"<!DOCTYPE a [<!ENTITY b 'c'>]><a/>")),
            ("damaged", with_sheet(b"<a>" * 100)),
            ("damaged", with_sheet(b"<a b='" + b"c" * 2 * MIB + b"'/>"))]:
        assert cause in load(daemon, "ccl", content, code=1)["message"]
