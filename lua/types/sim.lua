---@meta
-- LuaLS types of what a scenario's own functions are given. fields.lua has its tables.

---@class ptcsim.sim
---@field params table The scenario's `params`, after --set and any draws
---@field command fun(self: ptcsim.sim, motor: string, value: number) Requests -1 to 1, from now on
---@field wait fun(self: ptcsim.sim, seconds: number) Lets simulated time pass
---@field time fun(self: ptcsim.sim): number Simulated seconds since the start
---@field get fun(self: ptcsim.sim, path: string): number A signal's true value, such as "motors.m.speed"
---@field set fun(self: ptcsim.sim, path: string, value: number|string|boolean) Changes the world
---@field expect fun(self: ptcsim.sim, condition: any, text: string): boolean Fails if false or not reached

---@class ptcsim.fuse_result
---@field trips integer
---@field first_trip_time? number s; nil if it held
---@field peak_temperature number °C
---@field margin number K from the peak up to the trip temperature
---@field time_limited number s

---@class ptcsim.bank_result
---@field lowest_voltage number V
---@field highest_voltage number V
---@field capacitor_current_rms number A over the whole run
---@field recorded_capacitor_current_rms? number A over the recorded window
---@field voltage_peak_to_peak? number V over the recorded window; nil with pwm = "averaged"

---@class ptcsim.result
---@field trips integer
---@field first_trip_time? number s; nil if no fuse tripped
---@field brownouts integer
---@field work number J delivered to the loads
---@field margin number K, the least of any fuse; math.huge with no fuse
---@field time_limited number s for which anything was limited
---@field lowest_voltage number V on any bus
---@field highest_voltage number V on any bus
---@field fuses table<string, ptcsim.fuse_result> By source, such as "motors.m" or "banks.a"
---@field banks table<string, ptcsim.bank_result> By name
---@field score? number Known to `expect`, but not yet to `score`

---@alias ptcsim.judge fun(sim: ptcsim.sim, result: ptcsim.result): boolean?
---@alias ptcsim.expect ptcsim.judge|{ no_trip?: boolean, [string]: ptcsim.judge }

---@class ptcsim.tick
---@field time number s
---@field request table<string, number> The script's command for each motor, -1 to 1
---@field counts table<string, number> Encoder counts, for each motor that has an encoder
---@field voltage table<string, number> V, the reading of each motor's battery
---@field current table<string, number> A, the last reading, for each motor that has a `current_sensor`
---@field command table<string, number> What each bridge is sent; starts as the request

--- A function gets a row's cells by their columns' names, and its time. It returns nil for no value.
---@alias ptcsim.cells string|fun(row: table<string, number>, time: number): number?

---@class ptcsim.column_options
---@field column? ptcsim.cells
---@field scale? number The value is the cell times this...
---@field offset? number ...plus this
---@field period? number For `time`: s between the rows of a log that has no times
---@field delay? number s by which the column is late
---@field averaging? number Measured: s over which its sensor takes a mean
---@field floor? number Measured: the least that its sensor reads
---@field noise? number Measured: the least error that a fit is to expect

---@alias ptcsim.column ptcsim.cells|ptcsim.column_options

--- Give one of the first four.
---@class ptcsim.spread
---@field relative? number|number[] A fraction of the nominal value either way, or { low, high }
---@field absolute? number|number[] An amount either way, or { low, high }
---@field factor? number|number[] Divides or multiplies the nominal value, or { low, high }
---@field between? number[] { low, high }, whatever the nominal value
---@field distribution? "uniform"|"normal" A normal spread's ends are three standard deviations out
