"""Workbooks, MDF, TDMS and packed logs, written here with known values: file_formats_test.py BUILD"""
import datetime
import gzip
import io
import json
import struct
import subprocess
import unittest
import zipfile

import numpy as np
import openpyxl
from binary_logs import Mdf4, linear_scale, mdf3, plain_mdf4, records, tdms_segment, waveform
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900
from rig import CELLFLOW, attempt, cellflow, running, site, tasks

CELL = """[meter.m]
type = 'formula'
inputs.x = { from = 'daq.flow', as = 'kg/s' }
formulas.mass_flow = { expression = 'x', unit = 'kg/s' }
outputs = ['mass_flow', 'total_mass']
"""
TIMES = np.arange(200) / 4
FLOWS = np.random.default_rng(3).integers(0, 4000, 200) / 8
TEXT = ("time [s],flow [kg/s]\n" + "".join(f"{time},{flow}\n" for time, flow in zip(TIMES, FLOWS))).encode()


def workbook(epoch=CALENDAR_WINDOWS_1900, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def with_sheet_edited(book, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert old in files["xl/worksheets/sheet1.xml"]
    return zipped(files | {"xl/worksheets/sheet1.xml": files["xl/worksheets/sheet1.xml"].replace(old, new)})


def same_log_in_every_format():
    mdf = plain_mdf4(TIMES, {("flow", "kg/s"): FLOWS})
    flow = {"flow": (FLOWS, waveform("kg/s", 0.25)), "other": (FLOWS.astype("f4"), waveform("V", 0.25))}
    counts = (FLOWS * 8 - 80).astype("i2")
    raw = {"flow": (counts, waveform("kg/s", 0.25, **linear_scale(0.125, 10)))}
    return {
        "gzip": gzip.compress(TEXT),
        "two gzip members": gzip.compress(TEXT[:500]) + gzip.compress(TEXT[500:]),
        "zstd": subprocess.run(["zstd"], input=TEXT, capture_output=True, check=True).stdout,
        "zip": zipped({"log.csv": TEXT}),
        "xlsx": workbook(log=[["Test 7"], [], ["time", "flow"], ["s", "kg/s"], *zip(TIMES, FLOWS)]),
        "MDF 3": mdf3(TIMES, "flow", "kg/s", counts, 10, 0.125),
        "MDF 4": mdf,
        "MDF 4 in gzip": gzip.compress(mdf),
        "TDMS": tdms_segment(flow),
        "TDMS, interleaved and big-endian": tdms_segment(flow, interleaved=True, order=">"),
        "TDMS, two segments": b"".join(tdms_segment({"flow": (part, flow["flow"][1])}) for part in np.split(FLOWS, 2)),
        "TDMS from DAQmx": tdms_segment(raw, daqmx=True),
    }


class Formats(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(site())
        self.cell = self.folder / "cell.toml"
        self.cell.write_text(CELL)

    def file(self, content):
        """The name says nothing of the format."""
        (self.folder / "log.dat").write_bytes(content)
        return self.folder / "log.dat"

    def exported(self, content, *options):
        return cellflow("export", self.file(content), *options).splitlines()

    def assert_refused(self, content, cause):
        run = attempt("compute", self.cell, self.file(content))
        self.assertIn(cause, run.stderr)
        self.assertEqual((run.returncode, run.stdout), (2, ""))

    def test_every_format_gives_the_bytes_of_the_text_log(self):
        table = cellflow("compute", self.cell, self.file(TEXT))
        self.assertEqual(float(table.splitlines()[-1].split(",")[2]), np.trapz(FLOWS, TIMES))
        for name, content in same_log_in_every_format().items():
            with self.subTest(name):
                self.assertEqual(cellflow("compute", self.cell, self.file(content)), table)
                piped = subprocess.run([CELLFLOW, "compute", self.cell, "-"], input=content, capture_output=True)
                self.assertEqual(piped.stdout.decode(), table)
                self.assertIn("kg/s", cellflow("info", self.file(content)))
                summary = json.loads(cellflow("summary", self.cell, self.file(content), "--json"))
                self.assertEqual(summary["intervals"][0]["values"]["m.mass_flow"]["total"], np.trapz(FLOWS, TIMES))

    def test_replay_takes_every_format(self):
        logs = same_log_in_every_format()
        with running(CELLFLOW, "run", self.cell):
            for content in logs.values():
                cellflow("replay", self.cell, self.file(content), "--speed", "max")
            self.assertEqual(tasks(self.cell)["formula"]["rows"], len(logs) * len(TIMES))

    def test_meters_that_share_samples_and_a_fluid_give_what_each_gives_alone(self):
        """The long file is also read on a thread of its own, and the pipe is not."""
        random = np.random.default_rng(8)
        rows = [f"{row / 100},{random.uniform(500, 900):.1f},{random.uniform(99, 101):.2f}\n" for row in range(9000)]
        rows[3000], rows[4000], rows[6000], rows[7000] = "30,x,99\n", "39.5,700,\n", "torn\n", "900,700,100\n"
        text = "time [s],dp [Pa],p [kPa]\n" + "".join(rows)
        meters = [f"[meter.m{number}]\ntype = 'orifice'\nfluid = 'air'\npipe_diameter = '100 mm'\nbore = '{bore} mm'\n"
                  f"taps = 'corner'\noutputs = ['mass_flow', 'total_mass']\ninputs.dp = 'daq.dp'\n"
                  f"inputs.pressure = 'daq.p'\ninputs.temperature = '{kelvin} K'\n"
                  for number, (bore, kelvin) in enumerate([(50, 300), (40, 300), (50, 320)])]
        self.cell.write_text("".join(meters))
        together = attempt("compute", self.cell, self.file(text.encode()))
        self.assertRegex(together.stderr, r"(?s):3002: 'x'.*:6002: skipped 'torn'.*is 0.49 s late")
        for number, meter in enumerate(meters):
            self.cell.write_text(meter)
            alone = subprocess.run([CELLFLOW, "compute", self.cell, "-"], input=text, capture_output=True, text=True)
            self.assertEqual([line.split(",")[1:4] for line in alone.stdout.splitlines()],
                             [line.split(",")[1 + 3 * number:][:3] for line in together.stdout.splitlines()])

    def test_from_and_to_cut_a_log(self):
        rows = self.exported(plain_mdf4(TIMES, {("n", ""): np.arange(200.0)}), "--from", "1", "--to", "1.5")
        self.assertEqual(rows, ["time [s],n", "1,4", "1.25,5", "1.5,6"])

    def test_a_workbook_has_dates_in_both_epochs(self):
        start = datetime.datetime(2024, 3, 14, 10)
        rows = [["stamp", "p [kPa]"], [start, 1], [start + datetime.timedelta(milliseconds=250), 2]]
        for epoch in (CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904):
            self.assertEqual(self.exported(workbook(epoch, log=rows)),
                             ["time,p [kPa]", "2024-03-14T10:00:00Z,1", "2024-03-14T10:00:00.25Z,2"])

    def test_a_formula_gives_its_saved_value_and_an_error_cell_is_bad(self):
        book = workbook(log=[["time [s]", "flow [kg/s]"], [0, 1], [1, "=2*3"], [2, "#DIV/0!"], [3, 4]])
        book = with_sheet_edited(book, b"</f>", b"</f><v>6</v>")
        rows = [row.split(",") for row in cellflow("compute", self.cell, self.file(book)).splitlines()[1:]]
        self.assertEqual([row[3].split()[0] for row in rows], ["good", "good", "bad", "good"])
        self.assertEqual(rows[1][1], "6")

    def test_a_cell_that_shows_per_cent_is_read_in_the_unit_of_its_heading(self):
        book = openpyxl.Workbook()
        for row in [["time [s]", "a [%]", "b", "c [%]"], [0, 0.45, 0.45, 45], [1, 0.07, 0.07, 7]]:
            book.active.append(row)
        for row in book.active["B2:D3"]:
            row[0].number_format, row[1].number_format, row[2].number_format = "0%", "0.0%", '0" %"'
        book.save(file := io.BytesIO())
        self.assertEqual(self.exported(file.getvalue()),
                         ["time [s],a [%],b [fraction],c [%]", "0,45,0.45,45", "1,7,0.07,7"])

    def test_several_sheets_are_named_and_one_must_be_chosen(self):
        book = workbook(notes=[["nothing here"]], **{name: [["time [s]", "flow [kg/s]"], [0, flow], [1, flow]]
                                                     for name, flow in [("cold", 2), ("hot", 3)]})
        self.assert_refused(book, "'cold', 'hot'")
        self.assertEqual(self.exported(book, "--sheet", "hot")[1], "0,3")
        self.cell.write_text(CELL + "[stream.daq]\nsheet = 'cold'\n")
        self.assertIn("\n1,2,2,good", cellflow("compute", self.cell, self.file(book)))

    def test_mdf_with_listed_and_compressed_blocks_bit_fields_and_invalid_samples(self):
        mdf = Mdf4()
        data = records([0.0, 1, 2], np.array([0x07F0, 0xF800, 0x0010], "<u2"), np.array([0, 0, 4], "u1"))
        channels = [mdf.channel("n", "", 8, data_type=2, bits=12, bit_offset=4, invalid_bit=2),
                    mdf.channel("p", "kPa", 9, data_type=0, bits=8, conversion=mdf.conversion(4, [0, 0, 10, 50]))]
        blocks = [mdf.block("DT", body=data[:5]), mdf.compressed(data[5:29], 11), mdf.compressed(data[29:])]
        content = mdf.finish(mdf.data_group([mdf.group(channels, 10, 3, invalid_bytes=1)], mdf.listed(blocks)))
        self.assertEqual(self.exported(content), ["time [s],n,p [kPa]", "0,127,35", "1,-128,50", "2,,0"])

    def test_mdf_unsorted_and_never_finalised(self):
        mdf = Mdf4()
        groups = [mdf.group([mdf.channel(name, "V", 8)], 16, 0, record_id=key) for key, name in [(1, "a"), (2, "b")]]
        data_group = mdf.data_group(groups, 0, id_size=1)
        mdf.link(data_group, 2, mdf.block("DT"))
        data = b"".join(struct.pack("<Bdd", *row) for row in [(1, 0, 10), (2, 0.5, 20), (1, 1, 11), (2, 1, 21)])
        content = mdf.finish(data_group)
        content = b"UnFinMF " + content[8:60] + b"\x05" + content[61:] + data + b"\x01half"
        self.assertEqual(self.exported(content), ["time [s],a [V],b [V]", "0,10,", "0.5,,20", "1,11,21"])

    def test_tdms_that_is_cut_short_gives_its_whole_values_and_a_warning(self):
        run = attempt("export", self.file(tdms_segment({"x": (np.arange(4.0), waveform("V", 0.5))})[:-11]))
        self.assertEqual(run.stdout.splitlines(), ["time [s],x [V]", "0,0", "0.5,1"])
        self.assertIn("cut short", run.stderr)

    def test_what_is_not_implemented_is_refused_for_that_channel_alone(self):
        counts = np.arange(3, dtype="i2")
        good, thermocouple = (waveform("kg/s", 0.5, **linear_scale(2, 0, kind)) for kind in ("Linear", "Thermocouple"))
        self.assert_refused(tdms_segment({"flow": (counts, thermocouple)}, daqmx=True), "Thermocouple scale is not")
        self.assert_refused(tdms_segment({"flow": (counts, waveform("kg/s", 0.5))}, daqmx=True), "raw counts")
        both = tdms_segment({"t": (counts, thermocouple), "flow": (counts, good)}, daqmx=True)
        self.assertIn("\n1,4,2,good", cellflow("compute", self.cell, self.file(both)))
        mdf = Mdf4()
        group = mdf.group([mdf.channel("flow", "kg/s", 8, conversion=mdf.conversion(3, [], [mdf.text("X*2")]))], 16, 1)
        self.assert_refused(mdf.finish(mdf.data_group([group], mdf.block("DT", body=bytes(16)))), "formula")

    def test_a_tdms_channel_that_changes_its_unit_is_refused(self):
        segments = (tdms_segment({"flow": (np.arange(2.0), waveform(unit, 0.5))}) for unit in ("kg/h", "g/s"))
        self.assert_refused(b"".join(segments), "unit or scale changes")

    def test_links_that_loop_are_refused(self):
        for block_name in ("channel", "data group", "list"):
            mdf = Mdf4()
            channel, listed = mdf.channel("flow", "kg/s", 8), mdf.listed([mdf.block("DT", body=bytes(16))])
            data_group = mdf.data_group([mdf.group([channel], 16, 10**9)], listed)
            block = {"channel": channel, "data group": data_group, "list": listed}[block_name]
            mdf.link(block, 0, block)
            run = attempt("compute", self.cell, self.file(mdf.finish(data_group)))
            self.assertEqual(run.returncode, 2)
            self.assertIn("loop", run.stderr)

    def test_other_files_and_files_past_a_limit_are_named(self):
        self.assert_refused(b"\xD0\xCF\x11\xE0" + bytes(100), "old Excel workbook")
        self.assert_refused(np.random.default_rng(1).bytes(4000), "binary")
        self.assert_refused(zipped({"a.csv": TEXT, "b.csv": TEXT}), "a.csv")
        self.assert_refused(gzip.compress(gzip.compress(gzip.compress(TEXT))), "limit of two times")
        self.assert_refused(gzip.compress(plain_mdf4(TIMES, {}) + bytes(100 << 20)), "unpacks to more than the limit")
        book = workbook(log=[["time [s]", "flow [kg/s]"], [0, 1]])
        self.assert_refused(with_sheet_edited(book, b"<sheetData>", b"<a>" * 100), "nested deeper")


if __name__ == "__main__":
    unittest.main(argv=["file_formats_test"])
