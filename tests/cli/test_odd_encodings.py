"""Text that is hard to recognise, damaged or mixed: it is searched, or there is a warning."""

from __future__ import annotations

import random

from slow_reader import Archive
from support import CliTest

REPORT = "ОТЧЕТ О ПРОДАЖАХ ЗА МАРТ\n"
RUSSIAN = "Вечером дедушка принёс свежие орехи.\nРека течёт мимо старой мельницы.\n"
FRENCH = "Le garçon a déjà bu son café près de la fenêtre.\n"
JAPANESE = "夕方、祖父が新しいくるみを持ってきた。\n川は古い水車のそばを流れている。\n"
CHINESE = "傍晚爷爷带来了新鲜的核桃。\n小河从老房子旁边流过。\n"
KOREAN = "저녁에 할아버지가 신선한 호두를 가져오셨다.\n강은 오래된 집 옆으로 흐른다.\n"
OLD_LOG = "09:00 service started\r\n09:01 café opened\r\n"
NEW_LOG = "09:02 walrus seen\n09:03 crème served\n"

Cases = dict[str, tuple[bytes, str]]  # by name, the bytes and the text that they stand for


def saved(text: str, encoding: str) -> tuple[bytes, str]:
    return text.encode(encoding), text


def joined(*parts: tuple[bytes, str]) -> tuple[bytes, str]:
    return b"".join(part[0] for part in parts), "".join(part[1] for part in parts)


def marked(text: str, encoding: str) -> tuple[bytes, str]:
    return f"\ufeff{text}".encode(encoding), text


class OddEncodingTest(CliTest):
    def warnings(self, documents: dict[str, bytes], *options: str) -> str:
        """Packs the documents, and checks that both readers restore them."""
        for name, content in documents.items():
            self.write(name, content)
        result = self.wordhuff("pack", "-qf", "-o", "a.whf", *options, *documents)
        self.assertEqual(self.wordhuff("cat", "a.whf").stdout, b"".join(documents.values()))
        self.assertEqual(list(Archive(self.path("a.whf")).originals.values()),
                         list(documents.values()))
        return result.stderr.decode()

    def read(self, cases: Cases, *options: str) -> str:
        warnings = self.warnings({name: case[0] for name, case in cases.items()}, *options)
        for name, (_, text) in cases.items():
            with self.subTest(name):
                self.assertEqual(self.output("cat", "--utf8", "a.whf", name), text)
        return warnings

    def assert_read(self, cases: Cases, *options: str) -> None:
        self.assertEqual(self.read(cases, *options), "")


class Guessing(OddEncodingTest):
    def test_capitals_at_any_length(self) -> None:
        greek = "ΕΚΘΕΣΗ ΠΩΛΗΣΕΩΝ ΓΙΑ ΤΟΝ ΜΑΡΤΙΟ\n"
        self.assert_read({f"{encoding}-{count}": saved(text * count, encoding)
                          for text, encoding in [(REPORT, "cp1251"), (REPORT, "koi8-r"),
                                                 (REPORT, "cp866"), (greek, "iso8859-7"),
                                                 (FRENCH.upper(), "cp1252")]
                          for count in (1, 3, 300)})

    def test_a_capital_is_not_taken_for_a_sign_of_a_rarer_code_page(self) -> None:
        self.assert_read({"a": saved("Средь бела дня\n", "cp1251"),
                          "b": saved("Старый мост и Красивый дом\n", "cp1251")})

    def test_one_line_of_a_script_without_case(self) -> None:
        self.assert_read({"hebrew": saved("בערב סבא הביא אגוזים טריים מהשוק\n", "cp1255"),
                          "greeting": saved("שלום עולם, מה שלומך היום?\n", "cp1255"),
                          "arabic": saved("في المساء أحضر الجد الجوز من السوق\n", "cp1256"),
                          "thai": saved("ตอนเย็นคุณตานำผลไม้สดมาให้\n", "cp874")})

    def test_one_line_tells_related_code_pages_apart(self) -> None:
        heart = "un cœur à 20 €\n"
        self.assert_read({"early": saved(heart + FRENCH * 40, "iso8859-15"),
                          "late": saved(FRENCH * 2000 + heart, "iso8859-15"),
                          "windows": saved(FRENCH * 40 + heart, "cp1252"),
                          "halves": saved(FRENCH * 40 + "½ litre et ¼ de pain\n", "latin-1")})

    def test_blank_lines_and_nuls_are_not_wide_text(self) -> None:
        milk = "café au lait\n"
        self.assert_read({"nuls": saved("a\0\0\n", "ascii"),
                          "nuls and more": saved("a\0\0\nlait\n", "ascii"),
                          **{f"{ord(blank)}-{count}": saved(blank * count + milk, "latin-1")
                             for blank in "\n\t " for count in (50, 51, 5000)}})
        self.assertEqual(self.output("search", "-c", "lait", "a.whf"), "10\n")

    def test_text_after_a_hole(self) -> None:
        self.assert_read({f"{encoding}-{size}": saved("\0" * size + RUSSIAN, encoding)
                          for encoding in ("cp1251", "utf-8", "utf-16-le")
                          for size in (4096, 20_000)})

    def test_every_kind_of_iso_2022(self) -> None:
        roman = JAPANESE.encode("iso2022-jp").replace(b"\x1b(B", b"\x1b(J")
        self.assert_read({"korean": saved(KOREAN, "iso2022-kr"), "roman": (roman, JAPANESE),
                          "late": saved("Subject: owls\n" * 2000 + JAPANESE, "iso2022-jp")})


class Exceptions(OddEncodingTest):
    def test_a_character_with_two_codes_keeps_each(self) -> None:
        self.assert_read({"a": joined(saved(JAPANESE, "cp932"), (b"\xee\xe0\xfb\xfc\n", "髙髙\n"))})
        self.assertEqual(self.output("search", "-c", "祖父", "a.whf"), "1\n")

    def test_one_bad_byte_costs_one_character(self) -> None:
        cases = {encoding: joined(saved(text, encoding), (bad + b"\n", "\ufffd\n"),
                                  saved(text, encoding))
                 for text, encoding, bad in [(CHINESE, "gbk", b"\x81"),
                                             (JAPANESE, "cp932", b"\x82"),
                                             (JAPANESE, "euc-jp", b"\xa4"),
                                             (KOREAN, "euc-kr", b"\xb0")]}
        cases["cut"] = FRENCH.encode("utf-16")[:-1], FRENCH[:-1] + "\ufffd"
        warnings = self.read(cases)
        for name in cases:
            self.assertRegex(warnings, f"{name}: kept as .* with 1 stray byte")

    def test_both_editions_of_gb18030_are_restored_without_a_converter(self) -> None:
        document = CHINESE.encode("gb18030") + b"\x84\x31\x82\x36 \xa6\xd9 \xfe\x59\n"
        self.assertEqual(self.warnings({"a": document}, "--encoding", "GB18030"), "")
        self.assertIn(b"\x84\x31\x82\x36", Archive(self.path("a.whf")).details[1]["exceptions"])

    def test_any_bytes_are_restored_in_any_encoding(self) -> None:
        chance = random.Random(1)
        pieces = [b"\x1b$B", b"\x1b(B", b"\x1b$)C", b"\x0e", b"\x0f", b"\n", b"\0", b"owl ", b"+",
                  b"\xa4\xa2", "é\n".encode(), "ab\n".encode("utf-16-le"), b"\x81\x30"]
        for encoding in ("cp932", "GB18030", "ISO-2022-JP", "ISO-2022-KR", "UTF-7", "UTF-16LE",
                         "UTF-32BE", "cp1253"):
            with self.subTest(encoding):
                self.warnings({str(number): b"".join(chance.choice([*pieces, chance.randbytes(2)])
                                                     for _ in range(number))
                               for number in range(30)}, "--encoding", encoding)

    def test_a_part_is_restored_as_in_the_whole(self) -> None:
        lines = [JAPANESE[:20].encode("cp932"), b"\xee\xe0\n", b"\xfb\xfc\x82\n", b"\xee\xe0 end"]
        whole = b"".join(lines)
        self.warnings({"a": whole}, "--encoding", "cp932")
        for number, line in enumerate(lines, 1):
            part = self.wordhuff("cat", "--lines", f"{number}:{number}", "a.whf").stdout
            self.assertEqual(part, line)

    def test_exceptions_outlast_merging_and_compacting(self) -> None:
        document = JAPANESE.encode("cp932") + b"\xee\xe0\x82\n"
        self.pack({"b": FRENCH}, archive="b.whf")
        self.pack({"a": document})
        self.wordhuff("merge", "-o", "both.whf", "b.whf", "a.whf")
        self.wordhuff("compact", "--best", "both.whf")
        self.assertEqual(self.wordhuff("cat", "both.whf", "a").stdout, document)

    def test_more_exceptions_than_fit_are_a_warning_and_lose_nothing(self) -> None:
        document = b"\xee\xe0\xfb\xfc" * 100_000 + JAPANESE.encode("cp932")
        self.write("a", document)
        result = self.wordhuff("pack", "-q", "--fast", "--encoding", "cp932", "-o", "a.whf", "a")
        self.assertIn(b"a: departs from Shift_JIS too often", result.stderr)
        self.assertEqual(self.wordhuff("cat", "a.whf").stdout, document)
        self.assertEqual(self.output("search", "-c", "祖父", "a.whf"), "1\n")


class Mixtures(OddEncodingTest):
    def test_utf8_lines_after_wide_ones_and_the_reverse(self) -> None:
        cases = {}
        for wide in ("utf-16-le", "utf-16-be", "utf-32-le"):
            for extra in ("", "x"):
                old, new = OLD_LOG * 3, saved(extra + NEW_LOG, "utf-8")
                cases[f"marked {wide} {extra}"] = joined(marked(old, wide), new)
                cases[f"{wide} first {extra}"] = joined(saved(old, wide), new)
                cases[f"{wide} last {extra}"] = joined(new, saved(old, wide))
                cases[f"by turns {wide} {extra}"] = joined(marked(old, wide), new, saved(old, wide))
        self.assert_read(cases)
        self.assertEqual(self.output("search", "-c", "walrus", "a.whf"), f"{len(cases)}\n")

    def test_utf8_lines_in_a_code_page(self) -> None:
        self.assert_read({"a": joined(saved(RUSSIAN * 9, "cp1251"), saved(RUSSIAN, "utf-8"))})

    def test_wide_lines_too_late_in_a_pipe_are_a_warning(self) -> None:
        start = NEW_LOG.encode() * 140_000
        result = self.wordhuff("pack", "-q", "--fast", "--name", "log", "-o", "a.whf", "-",
                               stdin=start + OLD_LOG.encode("utf-16-le"))
        self.assertIn(f"log: is read as UTF-8, but has UTF-16LE from offset {len(start)},",
                      result.stderr.decode())
