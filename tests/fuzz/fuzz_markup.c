/* The scanner of XML and HTML. */
#include "fuzz/scanners.h"

void start_target(void)
{
    add_scanner_seeds(
        "<?xml v?><!DOCTYPE a [<!ENTITY x '>'>]><teiHeader>x</teiHeader><p class=\"a>\"\n"
        "n=1>M&uuml;ller&#233;&#x3b1 &amp mar<i>sh</i><!-- c --><![CDATA[<&]]><br/>a<"
        "lb break=\"no\"/>b < c<script>'</p>'</script><x>1</x><y/><![if]>&fjlig;</p>");
    add_scanner_seeds("stray \xe2<b>\x8b\x82 bytes");
}

void run_target(wh_cursor *in)
{
    (void)wh_looks_like_markup(in->at, wh_cursor_left(in));
    check_scanner(WH_SYNTAX_MARKUP, *in);
}
