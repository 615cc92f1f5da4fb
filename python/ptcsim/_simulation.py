"""One run, stepped by the caller or by the scenario's own script."""

import ctypes
import json
import os
from collections.abc import Generator
from typing import Any, NoReturn, Optional, Union

from ._library import Error, File, InterruptCheck, Options, Settings, assignments, library


def _catch_signals(caught: list[BaseException]) -> Generator[bool, object, None]:
    """Resumed by the library during a long call, so that Python can run its signal handlers.

    It yields whether to stop. It is a generator because a handler raises its exception as soon as any
    Python code runs, and only a generator is already inside its `try` by then.
    """
    try:
        yield False
        while not caught:
            yield False
    except GeneratorExit:
        raise
    except BaseException as exception:
        caught.append(exception)
    yield True


class Simulation:
    """A scenario in which you take the script's place. Its limiter still runs.

    `set` changes values by path, as `--set` does. `draw` draws the parts from their tolerances. The
    `trace` is written by `finish`, or on leaving a `with` block without an exception.
    Ctrl-C in a long `wait`, in `finish` or in a `with` block ends the run, and writes the trace up to
    that moment.
    """

    _own_script = False

    def __init__(self, scenario: File, set: Settings = None, seed: int = 0, *, draw: bool = False,
                 trace: Optional[File] = None, allow_plugin: bool = False) -> None:
        self._handle = ctypes.c_void_p()
        self._traced = trace is not None
        self._running = False  # in the library, from which a signal handler may call back
        self._caught: list[BaseException] = []
        if not 0 <= seed < 2**64:
            raise Error(f"the seed must be a whole number from 0, not {seed}")
        texts = [os.fsencode(text) for text in assignments(set)]
        options = Options((ctypes.c_char_p * (len(texts) + 1))(*texts), seed, draw, allow_plugin,
                          self._own_script, None if trace is None else os.fsencode(trace))
        if library.ptcsim_open(os.fsencode(scenario), options, self._handle):
            error = self._error()
            self.close()
            raise error
        catcher = _catch_signals(self._caught)
        next(catcher)
        self._interrupt_check = InterruptCheck(catcher.send)
        library.ptcsim_on_interrupt(self._handle, self._interrupt_check, None)

    def _run(self, function: Any, argument: object) -> None:
        """Makes a call that may take long, and so may be interrupted."""
        handle, was_running, self._running = self._handle, self._running, True
        try:
            failed = function(handle, argument)
            if self._caught and self._handle:
                library.ptcsim_finish(handle, None)
        finally:
            self._running = was_running
            if not self._handle and not was_running:
                library.ptcsim_close(handle)
        if self._caught:
            raise self._caught.pop()
        if failed:
            raise self._error()

    def _error(self) -> Error:
        if not self._handle:
            return Error("the simulation is closed")
        return Error(library.ptcsim_error(self._handle).decode(errors="replace"))

    def command(self, motor: str, value: float) -> None:
        """Requests a command from -1 to 1, which holds until the next."""
        if library.ptcsim_command(self._handle, motor.encode(), value):
            raise self._error()

    def wait(self, seconds: float) -> None:
        """Advances the simulation, at most to the scenario's duration."""
        self._run(library.ptcsim_wait, seconds)

    def time(self) -> float:
        """Simulated seconds so far."""
        return float(library.ptcsim_time(self._handle))

    def get(self, signal: str) -> float:
        """The present value of a signal, such as "motors.m.speed"."""
        value = ctypes.c_double()
        if library.ptcsim_get(self._handle, signal.encode(), value):
            raise self._error()
        return value.value

    def set(self, field: str, value: Union[float, str]) -> None:
        """Changes a live field, such as "loads.w.torque"."""
        if (library.ptcsim_set_word(self._handle, field.encode(), value.encode()) if isinstance(value, str)
                else library.ptcsim_set(self._handle, field.encode(), value)):
            raise self._error()

    def finish(self) -> dict[str, Any]:
        """Runs on to the duration, writes any trace, and gives the dict of `ptcsim run --json`."""
        text = ctypes.c_char_p()
        self._run(library.ptcsim_finish, text)
        if not self._handle or not text.value:
            raise self._error()
        summary: dict[str, Any] = json.loads(text.value)
        return summary

    def close(self) -> None:
        """Releases the simulation. Without `finish`, no trace is written."""
        handle, self._handle = self._handle, ctypes.c_void_p()
        if not self._running:  # else `_run` does, once the library has returned
            library.ptcsim_close(handle)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be copied or pickled; open another with the same arguments")

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, kind: Optional[type], exception: Optional[BaseException], _: object) -> None:
        try:
            if self._traced and self._handle and kind is None:
                self.finish()
            elif self._traced and isinstance(exception, KeyboardInterrupt):
                self._caught.append(exception)
                library.ptcsim_finish(self._handle, None)
        finally:
            self.close()

    def __del__(self) -> None:
        if library and hasattr(self, "_handle"):
            self.close()


class _Scripted(Simulation):
    _own_script = True


def run(scenario: File, set: Settings = None, seed: int = 0, *, draw: bool = False,
        trace: Optional[File] = None, allow_plugin: bool = False) -> dict[str, Any]:
    """Runs a scenario with its own script, and gives the dict of `ptcsim run --json`.

    A trip or an unmet expectation is a result, and no error. Look at "warnings" too.
    """
    with _Scripted(scenario, set, seed, draw=draw, trace=trace, allow_plugin=allow_plugin) as simulation:
        return simulation.finish()
