return {
  duration = 1, batteries = { b = { voltage = 8 } }, banks = { a = {} },
  loads = { l = { kind = "arm", inertia = 1 } }, motors = { m = { ke = 1 } },
  controller = { kind = "lua", step = function(tick) tick.command.m = tick.request.m / 2 end },
  script = function(sim)
    local rows = require("ptcsim.files").csv("log.csv")
    table.sort(rows, function(a, b) return a[1] > b[1] end)
    for key in pairs { [rows] = 1, x = 2, 3 } do sim:expect(key, ("%s"):format(key)) end
    local text = ("a(b)c, "):rep(30):gsub("%f[%w]([a-c]+)%b().-[^%s]?,%s*%1", "%1")
    sim:command("m", math.random() / #text)
    sim:wait(coroutine.wrap(function() sim:wait(1) end)())
    xpcall(sim.set, tostring, sim, "loads.*.inertia", sim:get("loads.l.speed"))
  end,
  score = function(_, result) return result.work end,
  expect = { no_trip = true, fast = function(sim) return sim:time() > 1 end },
}
