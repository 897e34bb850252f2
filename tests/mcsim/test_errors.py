import errno

import pytest

from mcsim.errors import is_fault_of_surroundings


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("import nowhere_at_all", True),
        ("bytearray(1 << 60)", True),
        ("open('/no/such/file')", True),
        ("raise OSError(errno.ENOSPC, 'full')", True),
        ("import ctypes; ctypes.CDLL('libnowhere.so')", True),
        ("try: import nowhere\nexcept ImportError: raise RuntimeError('install it')", True),
        ("try: import nowhere\nexcept ImportError: 1 / 0", False),
        ("raise OSError('the solver gave up')", False),
        ("int('x')", False),
    ],
)
def test_a_fault_of_the_surroundings_is_told_from_a_failed_fit(source, expected):
    with pytest.raises(Exception) as raised:
        exec(source, {"errno": errno})
    assert is_fault_of_surroundings(raised.value) == expected
