#include "lua/sandbox/pattern.h"

#include <ctype.h>
#include <string.h>

#include "lua/sandbox/sandbox.h"
#include "sim/base/memory.h"

enum {
  HARMLESS_STEPS = 10000, // a search that cannot take more needs no rehearsal
  STEPS_PER_CHARGE = 4096,
  MOST_DEPTH = 300, // of recursion; Lua's own limit is 200
};

// What following a pattern gives, other than the position at which the match ends.
enum { NO_MATCH = -1, MALFORMED = -2 };

typedef ptrdiff_t position;

typedef struct {
  lua_State *L;
  const unsigned char *text; // both are terminated, and may hold zero bytes
  const unsigned char *pattern;
  position text_end, pattern_end;
  position steps; // not yet charged
  int depth;
} rehearsal;

// Captures matter only to a back-reference such as %1. They are a list on the C stack.
typedef struct mark {
  const struct mark *earlier;
  position at;
  bool opens;
  bool bare; // opens "()", which captures a position and so equals no text
} mark;

static void take_steps(rehearsal *run, position steps) {
  run->steps += steps;
  if (run->steps >= STEPS_PER_CHARGE) {
    sandbox_charge(run->L, (double)run->steps);
    run->steps = 0;
  }
}

static int is_zero(int c) {
  return c == 0;
}

// Whether "%" and `letter` accept `c`.
static bool escape_accepts(unsigned char letter, unsigned char c) {
  static const char letters[] = "acdglpsuwxz";
  static int (*const tests[])(int) = {isalpha, iscntrl, isdigit, isgraph,  islower, ispunct,
                                      isspace, isupper, isalnum, isxdigit, is_zero};
  const char *known = memchr(letters, tolower(letter), COUNT_OF(tests));
  return known ? !tests[known - letters](c) != !!islower(letter) : letter == c;
}

// The end of the item for one character that starts at `from`: "x", "%x" or "[set]".
static position item_end(const rehearsal *run, position from) {
  const unsigned char *pattern = run->pattern;
  position end = from + (pattern[from] == '%' ? 2 : 1);
  if (pattern[from] == '[') {
    end += pattern[end] == '^';
    do {
      end += end < run->pattern_end && pattern[end] == '%' ? 2 : 1;
    } while (end < run->pattern_end && pattern[end] != ']');
    end++;
  }
  return end <= run->pattern_end ? end : MALFORMED;
}

static bool item_accepts(rehearsal *run, position from, position end, unsigned char c) {
  const unsigned char *item = run->pattern + from;
  take_steps(run, 1 + (end - from) / 4);
  if (item[0] != '[') {
    return item[0] == '%' ? escape_accepts(item[1], c) : item[0] == '.' || item[0] == c;
  }
  const unsigned char *bracket = run->pattern + end - 1;
  bool negated = item[1] == '^';
  bool found = false;
  for (item += 1 + negated; item < bracket && !found;) {
    bool range = item[0] != '%' && item + 2 < bracket && item[1] == '-';
    found = item[0] == '%' ? escape_accepts(item[1], c) : item[0] <= c && c <= item[range ? 2 : 0];
    item += range ? 3 : item[0] == '%' ? 2 : 1;
  }
  return found != negated;
}

// "%bxy"
static position skip_balanced(rehearsal *run, position at, unsigned char x, unsigned char y) {
  if (at == run->text_end || run->text[at] != x) {
    return NO_MATCH;
  }
  for (position open = 1; ++at < run->text_end;) {
    take_steps(run, 1);
    open += run->text[at] == y ? -1 : run->text[at] == x;
    if (open == 0) {
      return at + 1;
    }
  }
  return NO_MATCH;
}

// "%1" to "%9"
static position skip_capture(rehearsal *run, position at, int number, const mark *marks) {
  int opened = 0;
  for (const mark *m = marks; m; m = m->earlier) {
    opened += m->opens;
  }
  position ends[MOST_DEPTH + 1]; // of the captures whose opening is still to come, going back
  int pending = 0;
  for (const mark *m = marks; m; m = m->earlier) {
    take_steps(run, 1);
    if (!m->opens) {
      ends[pending++] = m->at;
    } else if (opened-- != number) {
      pending -= pending > 0;
    } else if (pending) {
      position length = ends[pending - 1] - m->at;
      take_steps(run, length / 32);
      bool same = !m->bare && length <= run->text_end - at &&
                  memcmp(run->text + m->at, run->text + at, (size_t)length) == 0;
      return same ? at + length : NO_MATCH;
    }
  }
  return MALFORMED;
}

static position follow(rehearsal *run, position at, position from, const mark *marks);

static position descend(rehearsal *run, position at, position from, const mark *marks) {
  if (++run->depth > MOST_DEPTH) {
    sandbox_raise(run->L, "pattern too complex");
  }
  position result = follow(run, at, from, marks);
  run->depth--;
  return result;
}

// An item that has accepted one character already, under "*", "+", "?" or "-".
static position repeat(rehearsal *run, position at, position from, position end,
                       const mark *marks) {
  unsigned char how = run->pattern[end];
  position most = how == '?' ? at + 1 : run->text_end;
  position reach = at;
  position result = NO_MATCH;
  if (how == '-') {
    while ((result = descend(run, reach, end + 1, marks)) == NO_MATCH && reach < most &&
           item_accepts(run, from, end, run->text[reach])) {
      reach++;
    }
    return result;
  }
  while (reach < most && item_accepts(run, from, end, run->text[reach])) {
    reach++;
  }
  for (; result == NO_MATCH && reach >= at + (how == '+'); reach--) {
    result = descend(run, reach, end + 1, marks);
  }
  return result;
}

// "%b", "%f" or a back-reference. Moves `from` past it.
static position follow_escape(rehearsal *run, position at, position *from, const mark *marks) {
  const unsigned char *item = run->pattern + *from;
  position set = *from + 2;
  if (item[1] == 'b') {
    *from += 4;
    return *from > run->pattern_end ? MALFORMED : skip_balanced(run, at, item[2], item[3]);
  }
  if (item[1] != 'f') {
    *from += 2;
    return skip_capture(run, at, item[1] - '0', marks);
  }
  if (item[2] != '[' || (*from = item_end(run, set)) == MALFORMED) {
    return MALFORMED;
  }
  bool inside = item_accepts(run, set, *from, at ? run->text[at - 1] : 0);
  return !inside && item_accepts(run, set, *from, run->text[at]) ? at : NO_MATCH;
}

// Matches the pattern from `from` on against the text from `at` on, trying what Lua would try.
static position follow(rehearsal *run, position at, position from, const mark *marks) {
  while (at >= 0 && from < run->pattern_end) {
    const unsigned char *item = run->pattern + from;
    take_steps(run, 1);
    if (item[0] == '(' || item[0] == ')') {
      return descend(run, at, from + 1, &(mark){marks, at, item[0] == '(', item[1] == ')'});
    }
    if (item[0] == '$' && from + 1 == run->pattern_end) {
      return at == run->text_end ? at : NO_MATCH;
    }
    if (item[0] == '%' && (item[1] == 'b' || item[1] == 'f' || isdigit(item[1]))) {
      at = follow_escape(run, at, &from, marks);
      continue;
    }
    position end = item_end(run, from);
    if (end == MALFORMED) {
      return MALFORMED;
    }
    unsigned char how = run->pattern[end];
    bool optional = how == '*' || how == '?' || how == '-';
    bool accepted = at < run->text_end && item_accepts(run, from, end, run->text[at]);
    if (accepted && (optional || how == '+')) {
      return repeat(run, at, from, end, marks);
    }
    at = accepted ? at + 1 : optional ? at : NO_MATCH;
    from = end + optional;
  }
  return at;
}

static position follow_plain(rehearsal *run, position at) {
  position same = 0;
  while (same < run->pattern_end && at + same < run->text_end &&
         run->text[at + same] == run->pattern[same]) {
    same++;
  }
  take_steps(run, 1 + same / 4);
  return same == run->pattern_end ? at + same : NO_MATCH;
}

// A bound on the steps: the start, and each repetition, can fall on any character.
static bool is_harmless(const rehearsal *run) {
  double choices = (double)run->text_end + 2;
  double steps = choices * (double)(run->pattern_end + 1);
  for (position k = 0; k < run->pattern_end && steps <= HARMLESS_STEPS; k++) {
    steps *= strchr("*+?-b", run->pattern[k]) ? choices : 1;
  }
  return steps <= HARMLESS_STEPS;
}

static position first_position(lua_State *L, search_kind kind, position length) {
  lua_Integer start = kind == SEARCH_REPLACE ? 0 : lua_tointeger(L, 3);
  if (start >= 0) {
    return start > 0 ? start - 1 : 0;
  }
  return start < -length ? 0 : length + start;
}

void pattern_charge(lua_State *L, search_kind kind) {
  size_t lengths[2] = {0, 0};
  rehearsal run = {.L = L,
                   .text = (const unsigned char *)lua_tolstring(L, 1, &lengths[0]),
                   .pattern = (const unsigned char *)lua_tolstring(L, 2, &lengths[1])};
  run.text_end = (position)lengths[0];
  run.pattern_end = (position)lengths[1];
  if (!run.text || !run.pattern || is_harmless(&run)) {
    return;
  }
  bool anchored = run.pattern[0] == '^' && (kind == SEARCH_FIRST || kind == SEARCH_REPLACE);
  lua_Integer wanted = kind == SEARCH_PLAIN || kind == SEARCH_FIRST ? 1 : LUA_MAXINTEGER;
  if (kind == SEARCH_REPLACE && !lua_isnoneornil(L, 4)) {
    wanted = lua_tointeger(L, 4);
  }
  position last_end = NO_MATCH;
  for (position at = first_position(L, kind, run.text_end); at <= run.text_end && wanted > 0;) {
    take_steps(&run, 1);
    position end = kind == SEARCH_PLAIN ? follow_plain(&run, at) : follow(&run, at, anchored, NULL);
    if (end == MALFORMED || anchored) {
      break;
    }
    if (end == NO_MATCH || end == last_end) {
      at++;
    } else {
      at = last_end = end;
      wanted--;
    }
  }
  sandbox_charge(L, (double)run.steps);
}
