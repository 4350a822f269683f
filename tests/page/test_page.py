"""The page of wordhuff serve, in a browser."""

import json
import os
import shlex
import unittest
from urllib.parse import quote, urlencode

from browser import CHROMIUM, Browser
from serving import SLOW_QUERY, SLOW_TEXT, ServeTest, wait_until

HOSTILE = "<img src=/x onerror=alert(1)></script><b id=injected>\"'&amp;"
VIEWS = ["", "dispersion", "collocates", "ngrams", "words", "documents", "found", "storage",
         "codes"]
FLEET = "".join(f"boat number{n}\r\n" for n in range(1, 6))
FLEET += "".join(f"café {'filler ' * 20}\r\nboat number{n}\r\n" for n in range(6, 251))


@unittest.skipUnless(CHROMIUM, "needs Chromium on the PATH, or in $CHROMIUM")
class Page(ServeTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def setUp(self):
        super().setUp()
        self.browser.resize(1280, 800)
        self.browser.events.clear()

    def tearDown(self):
        """No script failed, nothing broke the policy, and nothing was asked of anyone else."""
        browser = self.browser
        browser.call("Page.navigate", url="about:blank")
        self.assertEqual(browser.seen("Runtime.exceptionThrown"), [])
        self.assertEqual([event for event in browser.seen("Log.entryAdded")
                          if event["entry"]["source"] != "network"], [])
        self.assertEqual([url for url in self.requests()
                          if not url.startswith((self.url, "data:")) or url.endswith("/x")], [])

    def requests(self):
        return [event["request"]["url"] for event in self.browser.seen("Network.requestWillBeSent")]

    def visit(self, **state):
        self.browser.visit(f"{self.url}#{urlencode(state, doseq=True, quote_via=quote)}")

    def press(self, *keys):
        for key in keys:
            self.browser.press(key)
            self.browser.settle()

    def click(self, *target):
        self.browser.click(*target)
        self.browser.settle()

    def text(self, selector):
        return "".join(self.browser.each(selector))

    def open_line(self):
        """The number and the text of the line that is marked in the document."""
        return self.browser.wait_for("#reader .line:has(mark)",
                                     "[Number(e.dataset.line), e.textContent]")[0]

    def test_searching_paging_sorting_and_reading_by_keyboard(self):
        self.write("fleet.txt", FLEET.encode("utf-16"))
        self.wordhuff("pack", "-o", "a.whf", "fleet.txt")
        self.serve("a.whf")
        browser = self.browser
        self.visit()
        browser.type("boat")
        self.press("Enter")
        self.assertEqual(self.text("#summary"), "250 hits")
        self.press("Escape", "n", "n")
        self.assertEqual((len(browser.each(".hit")), self.text(".pager span")), (50, "Page 3 of 3"))
        self.press("p", "j", "ArrowDown", "Enter")
        self.assertEqual(self.open_line(), [199, "boat number102"])
        self.assertLess(len(self.text(".passage")), len(FLEET) / 3)
        self.press("j")
        self.assertEqual(self.open_line(), [201, "boat number103"])

        browser.visit(browser.run("location.href"))
        self.assertEqual(self.open_line(), [201, "boat number103"])
        self.assertEqual(self.text(".pager span"), "Page 2 of 3")
        browser.run("document.querySelector('.passage .more').click()")
        browser.wait_for('.line[data-line="1"]')
        self.assertEqual(browser.each(".passage p")[:201], FLEET.split("\r\n")[:201])
        self.press("Escape")
        self.assertEqual(browser.each("#reader[hidden]", "1"), [1])
        self.assertIn("number103", browser.run("document.activeElement.textContent"))

        self.click("label:has([value=right])")
        self.assertEqual([text.split()[1] for text in browser.each(".after")[:3]],
                         ["number1", "number10", "number100"])
        browser.run("history.back()")
        browser.wait_for("[name=sort][value='']:checked")

    def test_hostile_text_stays_text_in_every_view(self):
        name = f"{HOSTILE}\u202e*[a].txt".replace("/", "|")
        self.pack({name: f"{HOSTILE} boat\n" * 3, os.fsdecode(b"caf\xe9.txt"): "a lone yacht\n"},
                  archive="<i>.whf")
        self.serve("<i>.whf")
        browser = self.browser
        self.visit(q=f"{HOSTILE} boat", doc=name, text=HOSTILE)
        self.assertEqual(browser.each(".hit mark"), [f"{HOSTILE} boat"] * 3)
        self.click(".hit")
        self.assertEqual(self.open_line(), [1, f"{HOSTILE} boat"])
        self.assertEqual(self.text("#reader h2"), name.replace("\u202e", "\\u{202e}"))
        for place, view in enumerate(VIEWS, 1):
            self.press(str(place))
            with self.subTest(view):
                self.assertEqual(self.text("#messages"), "")
                self.assertNotEqual(self.text("#results"), "")
                self.assertEqual(browser.each("#injected, i, [onerror], body script"), [])
        wait_until(lambda: all(browser.wait_for(".tree", "e.naturalWidth")), "the trees")
        self.visit(q=f"{HOSTILE} AND (")
        self.assertIn(HOSTILE[-20:], self.text(".problem"))

        self.visit(q="yacht")
        self.click(".hit")
        browser.visit(browser.run("location.href"))
        self.assertEqual(self.open_line(), [1, "a lone yacht"])
        self.assertEqual(self.text("#reader h2"), "caf\\xe9.txt")

    def test_studying_chosen_documents_of_several_archives(self):
        self.pack({"a.txt": "red boat\n" * 3 + "the last boat\n", "sub/a.txt": "old boat\n"})
        self.pack({"b.txt": "a Red boat\n"}, archive="b.whf")
        self.serve("a.whf", "b.whf")
        browser = self.browser
        browser.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(self.folder))
        self.visit(q="boat", view="dispersion")
        self.assertEqual(browser.each("tbody td:nth-child(3)"), ["4", "1", "1"])
        self.click(".strip", 0.95)
        self.assertEqual(self.open_line(), [4, "the last boat"])
        self.click("tr:last-child .strip")
        self.assertEqual(self.open_line(), [1, "a Red boat"])

        self.visit(q="last AND red", view="dispersion", **{"in": "document"})
        self.assertEqual(browser.each("tbody td:nth-child(3)"), ["4", "0", "0"])
        self.visit(q="last AND red", view="ngrams", length=1, **{"in": "document"})
        self.assertEqual(browser.each("td.term"), ["red", "last"])

        self.visit(q="boat", view="collocates", before=1, after=0)
        self.assertEqual(browser.each("tbody td")[1:3], ["red", "4"])
        self.press("6")
        self.click("[name=doc]")
        self.press("4")
        self.assertEqual(browser.each("td.term")[0], "boat red boat")
        self.click(".download")
        command = shlex.split(self.text("#command code"))[1:]
        saved = self.path("ngrams.csv")
        wait_until(lambda: saved.exists() and saved.stat().st_size, "the download")
        self.assertEqual(saved.read_text(), self.output(*command, "--csv"))
        self.assertNotIn("a red", saved.read_text())
        self.press("1")
        self.assertEqual(self.text("#summary"), "4 hits")
        self.click(".chip")
        self.click("[name=archive][value='1']")
        self.click(".hit")
        self.assertEqual(self.open_line(), [1, "a Red boat"])

    def test_a_word_of_the_list_leads_to_as_many_hits(self):
        self.pack({"a.txt": "Won, won and won again; we won't stop\n"})
        self.serve("a.whf")
        for apart, count in (("", "3"), ("1", "2")):
            self.visit(view="words", apart=apart)
            self.assertEqual(self.browser.each("tbody td")[1:3], ["won", count])
            self.click(".term a")
            self.assertEqual(self.text("#summary"), f"{count} hits")

    def test_json_and_markup_are_shown_as_read_and_opened_as_stored(self):
        records = [{"id": 7, "text": "un café noir"}, {"id": 8, "title": "café"}]
        self.pack({"a.jsonl": "".join(json.dumps(record) + "\n" for record in records)})
        self.pack({"b.xml": "<p>un <hi>caf&#233;</hi> blanc</p>"}, "--as=markup", archive="b.whf")
        self.serve("a.whf", "b.whf")
        browser = self.browser
        self.visit(q="un café")
        self.assertEqual(browser.each(".hit mark"), ["un café"] * 2)
        self.visit(q="café", field="text", show="id, text")
        self.assertEqual(browser.each(".fields"), ["7 · un café noir"])
        self.click(".hit")
        self.assertEqual(browser.wait_for("#reader mark"), ["caf\\u00e9"])
        self.press("2")
        self.assertEqual(self.text("#summary"), "1 hit in 3 words")
        self.press("4")
        self.assertEqual(browser.each("td.term"), ["un café noir"])

    def test_codes_of_a_query_and_of_a_typed_text(self):
        self.pack({"a.txt": FLEET}, "--fast")
        self.serve("a.whf")
        browser = self.browser
        self.visit(q="boat", view="found")
        (code,) = [row["code"] for row in self.json("codes", "--json", "a.whf")["symbols"]
                   if row["symbol"] == "boat"]
        self.assertEqual((self.text(".coded .bits"), self.text("#summary")),
                         (code, "Read 1 of 1 block"))
        self.press("9")
        self.click("textarea")
        browser.type("abracadabra")
        wait_until(lambda: browser.each(".token bdi") == ["abracadabra", *"abracadabra"], "codes")
        self.assertEqual(len(self.text(".unit:last-child .token .bits")), 23)

    def test_a_narrow_screen_and_other_scripts(self):
        self.pack({"he.txt": "ראיתי סירה בים\n", "zh.txt": "我看见小船在海上" * 2000,
                   "long" * 40: "x" * 500 + " boat\n"})
        self.serve("a.whf")
        browser = self.browser
        browser.resize(360, 700)
        self.visit(q="סירה OR 小船 OR boat")
        starts = browser.each(".before, .after", "e.getBoundingClientRect().x")
        self.assertGreater(starts[0], starts[1])  # Hebrew reads from the right
        self.assertLess(starts[2], starts[3])
        self.click("li:nth-child(3) .hit")
        self.assertNotIn("\ufffd", self.open_line()[1])
        self.press("Escape")
        for place, view in enumerate(VIEWS, 1):
            self.press(str(place))
            self.assertLessEqual(browser.run("document.documentElement.scrollWidth"), 360, view)

    def test_a_slow_query_can_be_abandoned(self):
        self.pack({"slow.txt": SLOW_TEXT + "boat\n"}, "--fast")
        self.serve("-j1", "a.whf")
        browser = self.browser
        self.visit()
        for abandon, message in ((lambda: self.press("Escape"), "Stopped."),
                                 (lambda: browser.run("location.hash = 'q=boat'"), "")):
            browser.run(f"document.getElementById('query').value = {json.dumps(SLOW_QUERY)}")
            browser.press("Enter")
            wait_until(self.jobs, "the query to start")
            abandon()
            browser.settle()
            wait_until(lambda: not self.jobs(), "the query to stop", seconds=5)
            self.assertEqual(self.text("#messages"), message)
        self.assertEqual(self.text("#summary"), "1 hit")
