/* Every part of the C interface, each with a check of what it gives. docs/library.md says how to
 * build it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nerode.h"

#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))

static void fail(int line, const char *condition) {
    fprintf(stderr, "embed.c:%d: expected %s\n", line, condition);
    exit(1);
}

static bool is(nerode_span span, size_t start, size_t end) {
    return span.start == start && span.end == end;
}

/* The context is a list of strings that ends in NULL. */
static const char *piece_at(void *context, size_t offset, nerode_span *span) {
    span->end = 0;
    for (const char **piece = context; *piece; piece++) {
        span->start = span->end;
        span->end += strlen(*piece);
        if (offset < span->end) return *piece;
    }
    return NULL;
}

static void report_a_bad_pattern(void) {
    nerode_error *error = NULL;
    nerode_span place;
    CHECK(nerode_compile("ab)", 3, 0, &error) == NULL);
    CHECK(nerode_error_span(error, &place) == NERODE_OK && is(place, 2, 3));
    printf("ab) is refused at byte %zu: %s\n", place.start, nerode_error_message(error));
    nerode_error_free(error);
    CHECK(nerode_compile("\xff", 1, 0, NULL) == NULL);
}

static void search_a_string(const nerode_regex *regex) {
    const char *text = "set tabs=4";
    nerode_span match, groups[4];
    size_t count, value;
    CHECK(nerode_find(regex, text, strlen(text), 0, &match) == NERODE_OK && is(match, 4, 10));
    CHECK(nerode_find(regex, text, strlen(text), 5, &match) == NERODE_NO_MATCH);
    CHECK(nerode_find(NULL, text, strlen(text), 0, &match) == NERODE_BAD_ARGUMENT);
    CHECK(nerode_group_count(regex, &count) == NERODE_OK && count == 3);
    CHECK(nerode_group_number(regex, "value", 5, &value) == NERODE_OK);
    CHECK(nerode_captures(regex, text, strlen(text), 0, groups, 4) == NERODE_OK);
    CHECK(is(groups[value], 9, 10) && groups[3].start == SIZE_MAX);
}

static void search_pieces(const nerode_regex *regex) {
    const char *pieces[] = {"a=1 wid", "th=8", "0 c=3", NULL};
    bool cancel = false;
    nerode_text text = {16, piece_at, pieces, &cancel};
    nerode_span match, groups[3];
    CHECK(nerode_text_next(regex, &text, 1, text.len, &match) == NERODE_OK && is(match, 4, 12));
    CHECK(nerode_text_previous(regex, &text, 0, 14, &match) == NERODE_OK && is(match, 4, 12));
    CHECK(nerode_text_captures(regex, &text, 4, 12, groups, 3) == NERODE_OK && is(groups[2], 10, 12));
    text.len = 99;
    CHECK(nerode_text_next(regex, &text, 0, text.len, &match) == NERODE_BAD_PIECE);
    cancel = true;
    CHECK(nerode_text_next(regex, &text, 0, text.len, &match) == NERODE_CANCELLED);
}

static void follow_edits(const nerode_regex *regex) {
    const char *pieces[] = {"a=1 b", "", " c=3", NULL};
    nerode_text text = {9, piece_at, pieces, NULL};
    nerode_index *index = nerode_index_new(regex, text.len);
    nerode_span match, visible[8];
    size_t count, rank, shown;
    CHECK(nerode_index_refresh(index, &text, 0) == NERODE_OUT_OF_BUDGET);
    CHECK(nerode_index_count(index, &text, &count) == NERODE_OK && count == 2);

    text.len += 2;
    CHECK(nerode_index_count(index, &text, &count) == NERODE_TEXT_CHANGED);
    CHECK(nerode_index_edit(index, 5, 5, 2) == NERODE_OK);
    CHECK(nerode_index_count(index, &text, &count) == NERODE_BAD_PIECE);
    pieces[1] = "=2";
    CHECK(nerode_index_count(index, &text, &count) == NERODE_OK && count == 3);
    CHECK(nerode_index_rank(index, &text, 4, &rank) == NERODE_OK && rank == 1);
    CHECK(nerode_index_nth(index, &text, rank, &match) == NERODE_OK && is(match, 4, 7));
    CHECK(nerode_index_overlapping(index, &text, 6, 9, visible, 8, &shown) == NERODE_OK);
    CHECK(shown == 2 && is(visible[1], 8, 11));
    printf("the cursor is on match %zu of %zu\n", rank + 1, count);

    int status = nerode_index_edit(index, 5, 50, 0);
    CHECK(status == NERODE_BAD_ARGUMENT);
    printf("a wrong edit is refused: %s\n", nerode_status_message(status));
    nerode_index_free(index);
}

static void search_for_a_set(void) {
    nerode_pattern patterns[] = {{"\\d+", 3}, {"\\w+", 3}, {"(", 1}};
    nerode_error *error;
    size_t number;
    CHECK(nerode_set_compile(patterns, 3, 0, &error) == NULL);
    CHECK(nerode_error_pattern(error, &number) == NERODE_OK && number == 2);
    nerode_error_free(error);

    nerode_set *set = nerode_set_compile(patterns, 3, NERODE_LITERAL, NULL);
    bool matched[3];
    CHECK(nerode_set_matches(set, "f(x)", 4, matched, 3) == NERODE_OK && !matched[1] && matched[2]);
    nerode_set_free(set);

    set = nerode_set_compile(patterns, 2, 0, NULL);
    nerode_span match;
    CHECK(nerode_set_find(set, "x = 42", 6, 1, &match, &number) == NERODE_OK && is(match, 4, 6) && number == 0);
    const char *pieces[] = {"= a", "1 2", NULL};
    nerode_text text = {6, piece_at, pieces, NULL};
    CHECK(nerode_text_next(nerode_set_regex(set), &text, 0, text.len, &match) == NERODE_OK && is(match, 2, 4));
    CHECK(nerode_set_text_pattern(set, &text, 2, 4, &number) == NERODE_OK && number == 1);
    CHECK(nerode_set_text_pattern(set, &text, 1, 4, &number) == NERODE_NO_MATCH);
    nerode_set_free(set);
}

static void search_with_edits(void) {
    nerode_edits edits = NERODE_EDITS(1);
    const char *text = "a r\xc3\xa9" "cieve", *pieces[] = {"a rec", "ieve", NULL};
    nerode_text in_pieces = {9, piece_at, pieces, NULL};
    nerode_span match;
    uint32_t cost;
    CHECK(nerode_compile_fuzzy("x", 1, 0, &edits, NULL) == NULL);
    CHECK(nerode_compile_fuzzy("xy", 2, 0, NULL, NULL) == NULL);

    edits.swap = 1;
    nerode_regex *regex = nerode_compile_fuzzy("receive", 7, NERODE_IGNORE_ACCENTS, &edits, NULL);
    CHECK(nerode_find(regex, text, strlen(text), 0, &match) == NERODE_OK && is(match, 2, 10));
    CHECK(nerode_cost(regex, text, strlen(text), 2, 10, &cost) == NERODE_OK && cost == 1);
    CHECK(nerode_cost(regex, text, strlen(text), 0, 10, &cost) == NERODE_NO_MATCH);
    CHECK(nerode_text_next(regex, &in_pieces, 0, 9, &match) == NERODE_OK && is(match, 2, 9));
    CHECK(nerode_text_cost(regex, &in_pieces, 2, 9, &cost) == NERODE_OK && cost == 1);
    nerode_regex_free(regex);
}

int main(void) {
    const char *pattern = "\\b([A-Z]+)=(?<value>\\d+)";
    nerode_regex *regex = nerode_compile(pattern, strlen(pattern), NERODE_CASE_INSENSITIVE, NULL);
    CHECK(regex != NULL);
    report_a_bad_pattern();
    search_a_string(regex);
    search_pieces(regex);
    follow_edits(regex);
    search_for_a_set();
    search_with_edits();
    nerode_regex_free(regex);
    return 0;
}
