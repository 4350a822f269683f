/* The rows of a comparison. Each encodes a surveyed sample, decodes it, and fails unless that gives
 * the sample back. `out` starts as all zeros. */
#ifndef WH_STUDY_COMPARE_METHODS_H
#define WH_STUDY_COMPARE_METHODS_H

#include "study/compare/sample.h"

wh_status wh_measure_run_length(const wh_sample *sample, wh_method method, wh_measure *out);
/* byte-huffman and char-huffman. */
wh_status wh_measure_alphabet(const wh_sample *sample, wh_method method, wh_measure *out);
/* word-huffman, phrase-huffman and archive. */
wh_status wh_measure_packed(const wh_sample *sample, wh_method method, wh_measure *out);
/* WH_ERR_UNAVAILABLE if the program is not installed. */
wh_status wh_measure_peer(const wh_sample *sample, wh_method method, wh_measure *out);

#endif
