// What a scenario's code can and cannot do.
#include <signal.h>

#include "sim/base/interrupt.h"
#include "tests/lua/support.h"

static const char *const truths[] = {
    // Keys have one order.
    "local old, young = {}, function() end "
    "local t = { [young] = 9, [old] = 8, [true] = 7, [false] = 6, b = 5, ab = 4, a = 3, [10] = 2,"
    "  [-0.5] = 1 } "
    "local n = 0 for _, v in pairs(t) do n = n + 1; assert(v == n) end assert(n == 9)"
    "assert(next(t) == -0.5 and next(t, 'ab') == 'b' and next(t, young) == nil and not next({}))",
    // Entries may go during a traversal, and traversals may nest.
    "local t, seen = { a = 1, b = 2, c = 3, d = 4 }, '' "
    "for k in next, t do t[k], t.c = nil, nil; seen = seen .. k "
    "  for j in pairs(t) do seen = seen .. j:upper() end end "
    "assert(seen == 'aBDbDd', seen)",
    "local t = { [math.maxinteger] = 2, [math.maxinteger - 1] = 1, [2^63] = 3 } "
    "local n = 0 for _, v in pairs(t) do n = n + 1; assert(v == n) end",
    "for k in pairs(setmetatable({}, { __pairs = function() return next, { x = 1 } end })) do "
    "  return assert(k == 'x') end error 'no keys'",
    // Ties keep their order.
    "local t = {} for k = 1, 1000 do t[k] = { key = k * 7919 % 10, k = k } end "
    "table.sort(t, function(a, b) return a.key < b.key end) "
    "for k = 2, #t do local a, b = t[k - 1], t[k] "
    "  assert(a.key < b.key or a.key == b.key and a.k < b.k) end assert(#t == 1000)",
    "local t = { 3, 1, 2 } table.sort(t) assert(table.concat(t) == '123')",
    // No address shows.
    "local t = {} assert(tostring(t):find '^table: #%d+$' and tostring(t) ~= tostring({}))"
    "assert(('%d%% %s'):format(1, t) == '1% ' .. tostring(t) and tostring(print):find '#')"
    "assert(tostring(setmetatable({}, { __tostring = function() return 'x' end })) == 'x')"
    "assert(tostring(coroutine.running()):find '^thread: #%d+$')",
    "local counts = { 0, 0, 0 } "
    "for _ = 1, 3000 do local k = math.random(3); counts[k] = counts[k] + 1 end "
    "for k = 1, 3 do assert(math.abs(counts[k] - 1000) < 104) end " // 4 standard deviations
    "math.randomseed(5) local x = math.random() math.randomseed(5) assert(x == math.random())"
    "assert(math.random(-2, -2) == -2 and math.type(math.random(0)) == 'integer')",
    "assert(load('return 1 + x', 'sum', 'b', { x = 2 })() == 3 and load('return math')() == math)"
    "local f, why = load('\\27Lua') assert(not f and why:find 'binary')",
    "assert(not (os or io or debug or package or dofile or loadfile or string.dump))",
    "local f = coroutine.wrap(function() local _ <close> = setmetatable({}, { __close = "
    "  function() closed = true end }) error('x', 0) end) "
    "assert(select(2, pcall(f)) == 'x' and closed and not pcall(f))",
    "assert(string.rep('', 1e18) == '' and string.rep('', 3, '-') == '--')",
    // Long texts and ordinary patterns are not mistaken for slow ones.
    "local text = ('alpha,12.5,(a(b)c),\"q\"\\n'):rep(20000) local n = 0 "
    "assert(text:match '(.-),(.-),(.*)' == 'alpha' and text:find('\"q\"', 1, true))"
    "for _ in text:gmatch '%f[%w](%a+),([%d.]+),(%b()),([\"\\']).-%4[^\\n]*' do n = n + 1 end "
    "assert(n == 20000 and select(2, text:gsub('%s*$', '')) == 1)",
};

START_TEST(the_library_behaves_as_promised) {
  must_play(truths[_i]);
}

static double first_random(uint64_t seed) {
  loaded_scenario *loaded = must_load("s.ambient = math.random()", (run_request){.seed = seed});
  double value = loaded_run(loaded)->nominal.ambient;
  loaded_free(loaded);
  return value;
}

START_TEST(random_numbers_follow_the_seed) {
  ck_assert(first_random(1) == first_random(1));
  ck_assert(first_random(1) != first_random(2));
}

#define RUNAWAY "stopped after computing for too long"
#define MEMORY "stopped at the memory limit"
// Uses up nearly all of the allowance at once, so that the test need not spin through it.
#define NEARLY_SPENT "pcall(table.concat, {}, '', 1, 99e6) "

static const char *const refusals[][2] = {
    {"os.execute('true')", "robot.lua:2: attempt to index a nil value (global 'os'); a scenario "
                           "runs in a sandbox"},
    {"string.format('%p', 'x')", "%p is not available"},
    {"setmetatable({}, { __gc = print })", "__gc is not available"},
    {"setmetatable({}, { __mode = 'v' })", "__mode is not available"},
    {"next({ [math.sin] = 1, [math.cos] = 2 })", "a repeatable order"},
    {"while true do end", "team/robot.lua:2: " RUNAWAY},
    {NEARLY_SPENT "while true do pcall(function() while true do end end) end", RUNAWAY},
    {NEARLY_SPENT "local function spin() while true do end end xpcall(spin, spin)", RUNAWAY},
    {NEARLY_SPENT "while true do coroutine.resume(coroutine.create(function() end)) end", RUNAWAY},
    {NEARLY_SPENT "coroutine.resume(coroutine.create(function() while true do end end))", RUNAWAY},
    {NEARLY_SPENT "local function spin() while true do end end coroutine.wrap(function() "
                  "  local _ <close> = setmetatable({}, { __close = spin }) spin() end)()",
     RUNAWAY},
    {NEARLY_SPENT "while true do sim:wait(0) for _ = 1, 1e4 do end end", RUNAWAY},
    {NEARLY_SPENT "while true do local _ = ('x'):rep(1e6) end", RUNAWAY},
    {NEARLY_SPENT "local text = ('a'):rep(40) text:find(('a*'):rep(20) .. 'b')", RUNAWAY},
    {NEARLY_SPENT "local text = ('a'):rep(40) text:gsub(('a?'):rep(40) .. text .. 'b', '')",
     RUNAWAY},
    {NEARLY_SPENT "local text = ('a'):rep(99) text:gmatch '(.-)(.-)(.-)(.-)(.-)(.-)%1b'", RUNAWAY},
    {NEARLY_SPENT "local text = ('a'):rep(1e5); (text .. text):find(text .. 'b', 1, true)",
     RUNAWAY},
    {NEARLY_SPENT "string.find(('a'):rep(40), '()' .. ('a*'):rep(20) .. '%1')", RUNAWAY},
    {"string.find(('a'):rep(400), ('a?%f[a]'):rep(400))", "pattern too complex"},
    {"table.move({}, 1, 1e18, 2)", RUNAWAY},
    {"table.insert(setmetatable({}, { __len = function() return 1e18 end }), 1, 0)", RUNAWAY},
    {"local text = 'x' while true do text = text .. text end", "team/robot.lua:2: " MEMORY},
    {"while true do pcall(string.rep, 'x', 1e9) end", MEMORY},
    {"local all = {} while true do all[#all + 1] = ('x'):rep(1e3):rep(1e4) sim:wait(0.01) end",
     MEMORY},
};

START_TEST(what_could_harm_or_hang_is_stopped) {
  must_stop(refusals[_i][0], refusals[_i][1]);
}

START_TEST(a_wait_renews_the_allowance) {
  must_play("for _ = 1, 3 do " NEARLY_SPENT "sim:wait(0.001) end");
}

START_TEST(loading_is_limited_too) {
  must_refuse(NEARLY_SPENT "while true do end", (run_request){0}, "team/robot.lua:2: " RUNAWAY);
  must_refuse("string.rep('x', 1e9)", (run_request){0}, MEMORY);
}

// Check runs each test in a process of its own, so the signal reaches no other.
START_TEST(an_interrupt_ends_a_busy_script) {
  loaded_scenario *loaded =
      must_load("s.script = function() while true do end end", (run_request){0});
  interrupt_allow();
  interrupt_catch();
  raise(SIGINT);
  stand_in engine = {0};
  ck_assert(!play(loaded, &engine));
  ck_assert_int_eq(engine.error.status, STATUS_FAILED);
  assert_contains(engine.error.message, "interrupted");
  stand_in_free(&engine);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_library_behaves_as_promised, 0, COUNT_OF(truths));
  tcase_add_test(tests, random_numbers_follow_the_seed);
  tcase_add_loop_test(tests, what_could_harm_or_hang_is_stopped, 0, COUNT_OF(refusals));
  tcase_add_test(tests, a_wait_renews_the_allowance);
  tcase_add_test(tests, loading_is_limited_too);
  tcase_add_test(tests, an_interrupt_ends_a_busy_script);
}
