"""What the benchmarks share. Each prints ratios to a peer that it times in the same run."""

import time


def cpu_seconds(function, at_least=1.0):
    """CPU time of one warm call, averaged over `at_least` seconds of calls."""
    function()
    calls, start = 0, time.process_time()
    while (spent := time.process_time() - start) < at_least:
        function()
        calls += 1
    return spent / calls


def show(what, figure):
    print(f"{what:<72} {figure}", flush=True)
