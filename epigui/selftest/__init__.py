"""Checks that an installed copy works. Each compares with an answer known from elsewhere."""


def expect(is_right: object, what: str) -> None:
    if not is_right:
        raise AssertionError(what)


def expect_near(found: float | None, wanted: float, tolerance: float, what: str) -> None:
    expect(
        found is not None and abs(found - wanted) <= tolerance, f"{what} is {found}, not {wanted}"
    )
