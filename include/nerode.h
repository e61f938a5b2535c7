/* The C interface of nerode. Build the library with
 *
 *     cargo rustc --release --lib --crate-type cdylib --no-default-features --features capi
 *
 * Offsets are in bytes, and a span does not include its end. Text need not be valid UTF-8 or end
 * in a NUL. Threads may share a regex; an index is for one thread at a time. No function keeps a
 * pointer to its arguments, and a NULL where one is needed gives NERODE_BAD_ARGUMENT.
 */
#ifndef NERODE_H
#define NERODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct nerode_regex nerode_regex;
typedef struct nerode_set nerode_set;
typedef struct nerode_error nerode_error;
typedef struct nerode_index nerode_index;

/* Both offsets are SIZE_MAX for a group that took no part in a match. */
typedef struct {
    size_t start, end;
} nerode_span;

/* What the functions that return int return. Outputs mean something only with NERODE_OK. */
enum {
    NERODE_OK = 1,
    NERODE_NO_MATCH = 0,
    NERODE_BAD_ARGUMENT = -1,
    NERODE_BAD_PIECE = -2,
    NERODE_TEXT_CHANGED = -3,
    NERODE_CANCELLED = -4,
    NERODE_OUT_OF_BUDGET = -5,
    NERODE_INTERNAL_ERROR = -6
};

/* A sentence on a status. It is never freed. */
const char *nerode_status_message(int status);

/* Compiling. Without NERODE_BYTES, no match splits a character. */

enum {
    NERODE_CASE_INSENSITIVE = 1,
    NERODE_MULTI_LINE = 2,
    NERODE_DOT_MATCHES_NEW_LINE = 4,
    NERODE_CRLF = 8,
    NERODE_BOOLEAN = 16, /* A&B and ~(A) are operators. */
    NERODE_LITERAL = 32, /* The pattern is plain text. */
    NERODE_BYTES = 64,   /* Unicode is off, and the pattern can match any byte. */
    NERODE_IGNORE_ACCENTS = 128 /* A letter matches with any accents or none. Not with NERODE_BYTES. */
};

/* What the edits of an approximate match may cost in all, up to 255, and what each kind costs. An
 * insertion is a character that the text has and the pattern lacks. NERODE_EDITS(n) allows n
 * insertions, deletions and replacements, and no swaps of two neighbours. Start from it, since a cost
 * left at 0 makes that edit free. A cost above max_cost forbids it. */
typedef struct {
    uint32_t max_cost, insertion, deletion, replacement, swap;
} nerode_edits;
#define NERODE_EDITS(max_cost) {(max_cost), 1, 1, 1, UINT32_MAX}

/* Returns NULL on failure, and then sets *error, which the caller frees, unless error is NULL. */
nerode_regex *nerode_compile(const char *pattern, size_t len, uint32_t flags, nerode_error **error);
/* The same for a search with edits, which every function that takes a regex then makes. Of matches
 * that overlap, the cheapest is given, then the leftmost, then the longest. Groups capture nothing. */
nerode_regex *nerode_compile_fuzzy(const char *pattern, size_t len, uint32_t flags,
                                   const nerode_edits *edits, nerode_error **error);
/* The fault in one line. It lasts until the error is freed. */
const char *nerode_error_message(const nerode_error *error);
/* The bytes of the pattern at fault, or NERODE_NO_MATCH if the fault has no place. */
int nerode_error_span(const nerode_error *error, nerode_span *span);
/* The number of groups, counting the whole match as group 0. */
int nerode_group_count(const nerode_regex *regex, size_t *count);
/* The number of a named group, or NERODE_NO_MATCH. */
int nerode_group_number(const nerode_regex *regex, const char *name, size_t len, size_t *number);

/* Each of these accepts NULL. An index may outlive its regex. */
void nerode_error_free(nerode_error *error);
void nerode_regex_free(nerode_regex *regex);
void nerode_set_free(nerode_set *set);
void nerode_index_free(nerode_index *index);

/* Contiguous text. */

/* The first match that starts at start or later. */
int nerode_find(const nerode_regex *regex, const char *text, size_t len, size_t start, nerode_span *match);
/* The same, filling room groups from group 0 on. */
int nerode_captures(const nerode_regex *regex, const char *text, size_t len, size_t start,
                    nerode_span *groups, size_t room);
/* The cost of the edits in the match from start to end, or NERODE_NO_MATCH if that is not one. */
int nerode_cost(const nerode_regex *regex, const char *text, size_t len, size_t start, size_t end,
                uint32_t *cost);

/* Text in pieces. */

typedef struct {
    size_t len;
    /* Returns the piece that holds the byte at offset, and sets *span to where it lies in the text.
     * The piece must stay valid until the nerode function that asked for it returns. NULL makes that
     * function return NERODE_BAD_PIECE. The callback must return, and not use the calling index. */
    const char *(*piece_at)(void *context, size_t offset, nerode_span *span);
    void *context;
    /* NULL, or a flag that another thread may set, atomically, to get NERODE_CANCELLED. */
    const bool *cancel;
} nerode_text;

/* The first match in a range, and the last. Assertions see past the range. */
int nerode_text_next(const nerode_regex *regex, const nerode_text *text, size_t start, size_t end,
                     nerode_span *match);
int nerode_text_previous(const nerode_regex *regex, const nerode_text *text, size_t start, size_t end,
                         nerode_span *match);
/* The groups of the match from start to end, or NERODE_NO_MATCH if that is not one. */
int nerode_text_captures(const nerode_regex *regex, const nerode_text *text, size_t start, size_t end,
                         nerode_span *groups, size_t room);
/* As nerode_cost. It reads the match and what lookarounds see from it, and does not look at the
 * text's cancel flag. */
int nerode_text_cost(const nerode_regex *regex, const nerode_text *text, size_t start, size_t end,
                     uint32_t *cost);

/* Sets: patterns that are searched for in one pass, and numbered from 0. Threads may share one. */

typedef struct {
    const char *start;
    size_t len;
} nerode_pattern;

/* As nerode_compile, with the same flags for all the patterns. */
nerode_set *nerode_set_compile(const nerode_pattern *patterns, size_t count, uint32_t flags,
                               nerode_error **error);
/* The number of the pattern at fault, or NERODE_NO_MATCH if it is not any one of a set. */
int nerode_error_pattern(const nerode_error *error, size_t *number);
/* The first match of any pattern from start on. Of those that match there, it is the first pattern's. */
int nerode_set_find(const nerode_set *set, const char *text, size_t len, size_t start, nerode_span *match,
                    size_t *pattern);
/* Whether each of the first room patterns matches anywhere. It gives NERODE_NO_MATCH, with all false,
 * if no pattern of the set does. */
int nerode_set_matches(const nerode_set *set, const char *text, size_t len, bool *matched, size_t room);
/* The alternation of the patterns, for text in pieces and the index. It lasts as long as the set, and
 * is not to be freed. NULL if set is. */
const nerode_regex *nerode_set_regex(const nerode_set *set);
/* The pattern that the match from start to end is from, or NERODE_NO_MATCH if that is not a match. It
 * reads the match and what lookarounds see from it, and does not look at the text's cancel flag. */
int nerode_set_text_pattern(const nerode_set *set, const nerode_text *text, size_t start, size_t end,
                            size_t *pattern);

/* The index: the matches of one pattern in a document that changes. */

/* An index for a text of len bytes, or NULL if regex is. It reads nothing yet. */
nerode_index *nerode_index_new(const nerode_regex *regex, size_t len);
/* Notes that the bytes from start to end gave way to inserted others. */
int nerode_index_edit(nerode_index *index, size_t start, size_t end, size_t inserted);
/* Searches about budget bytes of what is stale. After NERODE_OUT_OF_BUDGET, call it again. The
 * functions below first finish whatever is left. */
int nerode_index_refresh(nerode_index *index, const nerode_text *text, size_t budget);
int nerode_index_count(nerode_index *index, const nerode_text *text, size_t *count);
/* The match with this number, from 0. */
int nerode_index_nth(nerode_index *index, const nerode_text *text, size_t number, nerode_span *match);
/* The number of matches that start before offset. */
int nerode_index_rank(nerode_index *index, const nerode_text *text, size_t offset, size_t *rank);
/* The first room matches that overlap a range, and how many were written. */
int nerode_index_overlapping(nerode_index *index, const nerode_text *text, size_t start, size_t end,
                             nerode_span *matches, size_t room, size_t *written);

#ifdef __cplusplus
}
#endif

#endif
