"""A search of JSON or XML gives the hits of the same search over the text that Python reads there.

READING_SEEDS=N tries more seeds.
"""

import json
import os
import random
import re
import subprocess
import xml.parsers.expat

from support import TINY_BLOCKS, CliTest

SEEDS = range(int(os.environ.get("READING_SEEDS", "2")))
LAYOUTS = [TINY_BLOCKS, ("--block-bytes", "700", "--span-symbols", "16"), ("--fast",)]
WORDS = ["salt", "marsh", "Thus", "café", "élan", "new", "ew", "table", "won't", "東", "京", "東京",
         "Ünï", "1234567", "a_b", "ｆｕｌｌ", "u00e9", "n", "light", "house", "𝒳y", "e\u0301te"]
GAPS = [" "] * 8 + ["", "\n", "\n\n", "\t", ", ", '"', "\\", "/", "—", " 🦊 ", "\u00a0", "<", " & ",
                    "-\n", "\u00ad", ". "]
QUERIES = ["salt", "thus", "café", "new", "ew", "nthus", "東京", "🦊", "salt marsh", "won't", "t*",
           "*an", "cafe~1", "/[a-z]+é/", "1234567", "marsh * salt", "salt NEAR/2 thus", '"\\"', "*",
           "élan OR table", "lighthouse", "saltmarsh", "&", "éte", "n", "marsh", "full"]
LOGIC = ["salt AND thus", "café NOT new", "(salt marsh) AND (new OR 東)"]
PATTERNS = [("-F", "nThus"), ("-w", "nsalt"), ("-w", "u00e9"), ("-F", "\\n"), ("-F", "e9lan"),
            ("-E", "[a-z]Thus"), ("-F", "n1234567"), ("-F", "14salt"), ("-w", "amp"), ("-F", "t m"),
            ("-E", "\\b[nt](salt|marsh|new)\\b"), ("-F", "&#233;"), ("-E", "n[A-Z]"), ("-w", "ew")]
STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


def sentence(generator, most=14):
    return "".join(generator.choice(WORDS) + generator.choice(GAPS)
                   for _ in range(generator.randrange(most)))


def record(generator):
    fields = {"id": generator.randrange(100),
              "text": sentence(generator, generator.choice([9, 60])),
              "meta": {"title": sentence(generator, 4), "text": generator.choice(WORDS), "n": None},
              "parts": [{"text": sentence(generator, 5)}, [{"text": ["salt", "marsh"]}], 1.5],
              generator.choice(WORDS): {}}
    return dict(generator.sample(list(fields.items()), generator.randint(3, 5)))


def dumps(generator, value, **options):
    text = json.dumps(value, ensure_ascii=generator.random() < 0.7, **options)
    odd = {" ": "\\u0020", "/": "\\/", "s": "\\u0073", "T": "\\u0054"}
    return STRING.sub(lambda string: re.sub(
        "[ /sT]", lambda c: odd[c[0]] if generator.random() < 0.05 else c[0], string[0]), text)


def unescaped(text):
    return STRING.sub(lambda string: f'"{json.loads(string[0])}"', text)


def values(value, path):
    if isinstance(value, list):
        return [found for item in value for found in values(item, path)]
    if isinstance(value, dict):
        return [found for key, item in value.items() if path[:1] in ([], [key])
                for found in values(item, path[1:])]
    return [] if path else [value if isinstance(value, str) else json.dumps(value)]


def element(generator, depth=0):
    parts = []
    for _ in range(generator.randrange(40 if depth == 0 else 5)):
        text = (generator.choice(["", "", "sh", "\u0301te", "house", "ｌｌ", "\nhouse"])
                + sentence(generator, 4)
                + generator.choice(["", "mar", "light", "light-", "e", "ｆｕ"]))
        choice = generator.random()
        if choice < 0.05:
            parts.append(f"<![CDATA[{text}<p>&amp;]]>")
        elif choice < 0.1:
            parts.append(generator.choice(["<!-- salt\n<p> -->", "<?thus a > b?>", "<pb n='1'/>",
                                           "<lb/>", "<style>p > b { salt }</style>"]))
        elif choice < 0.5 and depth < 4:
            name = generator.choice(["p", "div", "hi", "b", "tei:hi"])
            attribute = generator.choice(["", ' salt="marsh > thus"', "\n n='\"'", " "])
            parts.append(f"<{name}{attribute}>{element(generator, depth + 1)}</{name}>")
        else:
            parts.append("".join(
                {"<": "&lt;", "&": "&amp;"}.get(c) or
                (generator.choice([f"&#{ord(c)};", f"&#x{ord(c):X};"])
                 if generator.random() < (0.4 if c > "~" else 0.02) else c) for c in text))
    return "".join(parts)


def text_of_xml(document):
    """Blocks are set apart, and an invisible mark stands for inline markup inside a word."""
    parts, hidden = [], []
    marks = {"p": "\1", "div": "\1", "style": "\1", "teiHeader": "\1", "lb": "\2"}

    def tag(name, opens):
        if name in ("style", "teiHeader"):
            hidden.append(name) if opens else hidden.pop()
        parts.append(marks.get(name, "\0"))

    def inline(*_):
        parts.append("\0")

    def settle(gap):
        before, after = text[gap.start() - 1:gap.start()], text[gap.end():gap.end() + 1]
        if "\2" in gap[0] and before != "\n" and after != "\n":
            return "\n"
        if not before or before in " \t\n" or after in " \t\n":
            return ""
        if "\1" in gap[0]:
            return " "
        return "\ufe0d" if re.fullmatch(r"(?:[^\W_東京]|\u0301){2}", before + after) else ""

    parser = xml.parsers.expat.ParserCreate()
    parser.StartElementHandler = lambda name, _: tag(name, True)
    parser.EndElementHandler = lambda name: tag(name, False)
    parser.CharacterDataHandler = lambda data: hidden or parts.append(data)
    parser.CommentHandler = parser.ProcessingInstructionHandler = inline
    parser.StartCdataSectionHandler = parser.EndCdataSectionHandler = inline
    parser.Parse(document, True)
    text = "".join(parts)
    return re.sub("[\0-\2]+", settle, text)


class AgainstPython(CliTest):
    maxDiff = None

    def hits(self, *arguments):
        result = self.wordhuff("search", "--json", *arguments, status=None)
        self.assertLess(result.returncode, 2, result.stderr)
        return [json.loads(line) for line in result.stdout.splitlines()]

    def pack_oracle(self, texts):
        self.pack({f"oracle/{i}": text for i, text in enumerate(texts)}, "--as", "plain", "--fast",
                  archive="oracle.whf")

    def compare(self, generator, stored, queries, options=(), oracle_options=()):
        for query in generator.sample(queries, min(len(queries), 9)):
            with self.subTest(query=query, options=options):
                hits = self.hits(*options, "--", query, "a.whf")
                expected = self.hits(*oracle_options, "--", query, "oracle.whf")
                self.assertEqual([hit["text"] for hit in hits],
                                 [hit["match"].replace("\ufe0d", "") for hit in expected])
                for hit in hits:
                    self.assertEqual(stored[hit["start"]:hit["end"]].decode(), hit["match"])
                    self.assertEqual(stored.count(b"\n", 0, hit["start"]) + 1, hit["line"])
                count = self.wordhuff("search", "-c", *options, "--", query, "a.whf", status=None)
                self.assertEqual(int(count.stdout), len(hits))

    def pack_and_check_bytes(self, generator, seed, text, *options):
        self.pack({"doc": text}, *LAYOUTS[seed % len(LAYOUTS)], *options)
        self.assertEqual(self.wordhuff("cat", "a.whf").stdout, text.encode())
        self.wordhuff("verify", "a.whf")
        for flag, pattern in generator.sample(PATTERNS, 7):
            gnu = subprocess.run(["grep", "-hn", flag, "-e", pattern, "doc"], cwd=self.folder,
                                 capture_output=True, env={"LC_ALL": "C.UTF-8"}, check=False)
            ours = self.wordhuff("grep", "-hn", flag, "-e", pattern, "a.whf", status=gnu.returncode)
            self.assertEqual(ours.stdout, gnu.stdout, pattern)
        return text.encode()

    def compare_fields(self, generator, stored, records, logic_options=()):
        path = generator.choice(["text", "meta.title", "parts.text", "meta"])
        self.pack_oracle(value for item in records for value in values(item, path.split(".")))
        self.compare(generator, stored, QUERIES, ["--field", path])
        self.pack_oracle(" zzz ".join(values(item, path.split("."))) for item in records)
        self.compare(generator, stored, LOGIC, ["--field", path, *logic_options],
                     ["--in", "document"])

    def test_json_lines(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                generator = random.Random(seed)
                records = [record(generator) for _ in range(50)]
                lines, texts = [], []
                for item in records:
                    lines.append(dumps(generator, item) + generator.choice(["\n", "\r\n", "\n\n"]))
                    texts.append(unescaped(lines[-1]))
                    if generator.random() < 0.1:
                        lines.append(dumps(generator, record(generator))[:-3] + "\n")
                        texts.append(lines[-1])
                stored = self.pack_and_check_bytes(generator, seed, "".join(lines))
                self.pack_oracle(texts)
                self.compare(generator, stored, QUERIES)
                self.compare(generator, stored, LOGIC, [], ["--in", "document"])
                self.compare_fields(generator, stored, records)

    def test_an_array(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                generator = random.Random(seed)
                records = [record(generator) for _ in range(40)]
                items = [dumps(generator, item, indent=[2, None][seed % 2]) for item in records]
                stored = self.pack_and_check_bytes(generator, seed, "[" + ", ".join(items) + "]")
                self.pack_oracle(map(unescaped, items))
                self.compare(generator, stored, QUERIES)
                self.compare(generator, stored, LOGIC, ["--in", "record"], ["--in", "document"])
                self.compare_fields(generator, stored, records, ["--in", "record"])
                self.pack_oracle(map(unescaped, items))
                holders = sorted({int(hit["name"][7:]) for hit in self.hits("salt", "oracle.whf")})
                self.assertEqual(self.json_lines("search", "--records", "salt", "a.whf"),
                                 [records[i] for i in holders])

    def test_xml(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                generator = random.Random(seed)
                document = ('<?xml version="1.0"?><!DOCTYPE TEI [<!ENTITY x "salt>]">]><TEI>'
                            f"<teiHeader>{element(generator, 3)}</teiHeader>"
                            + "".join(f"<p>{element(generator)}</p>" for _ in range(8)) + "</TEI>")
                stored = self.pack_and_check_bytes(generator, seed, document, "--as", "markup")
                self.pack_oracle([text_of_xml(document)])
                for _ in range(2):
                    self.compare(generator, stored, QUERIES)
