"""How differential equations are written, in text and in SymPy, and which are refused."""

import pickle

import pytest
import sympy as sp

import qlm_codegen as qlm
from qlm_codegen import models

PLAIN = "dA/dt = -k*A; A(0) = a; y ~ A"
t, k, a, y = sp.symbols("t k a y")
A, B = sp.Function("A"), sp.Function("B")
RATE, FIRST, SEEN = sp.Eq(A(t).diff(t), -k * A(t)), sp.Eq(A(0), a), sp.Eq(y, A(t))


def terms(definition):
    return qlm.Model(definition, "k a")._definition.terms


@pytest.mark.parametrize(
    "definition",
    [
        "y ~ A  # seen\nA(0) = a\ndA/dt = -k*A",
        ["dA/dt = -k*A(t)", "A(0.0) = a", "y ~ A(t)"],
        "d(A)/dt = loss; loss = -k*A; A(t0) = a; t0 = 0; y = A",
        "d`A`/d`t` = f(A); f(u) = -k*u; A(1 - 1) = a; y ~ A",
        [RATE, FIRST, SEEN],
        [RATE, "A(0) = a; y ~ A"],
        ["dA/dt = -k*A", FIRST, sp.Eq(y, sp.Symbol("A"))],
    ],
)
def test_each_spelling_gives_the_same_equations(definition):
    def shape(found, place=-1):
        return [(found[place].op, found[place].value), *(shape(found, arg) for arg in found[place].args)]

    solutions = [
        next(shape(own, i) for i, term in enumerate(own) if term.op == "solution")
        for own in map(terms, (definition, PLAIN))
    ]
    assert solutions[0] == solutions[1]


def test_a_model_from_sympy_prints_as_text_that_means_the_same():
    states = sp.Matrix([A(t), B(t)])
    dosed = sp.Matrix([[-k, 0], [k, -1]]) * states + sp.Matrix([models.impulses(t - a, "when", "dose"), 0])
    model = qlm.Model(
        [*map(sp.Eq, states.diff(t), dosed), sp.Eq(A(0), 0), sp.Eq(B(0), 1 - A(0)), sp.Eq(y, B(t))], [k, a]
    )
    assert model.formula.splitlines()[2:] == ["A(0) = 0", "B(0) = 1 - A(0)", "y ~ B(t)"]
    for each in (model, qlm.Model(model.formula, "k a"), pickle.loads(pickle.dumps(model))):
        assert (each.columns, each.tables, each._spec.states) == (("t", "y"), ("when", "dose"), ("A", "B"))


def test_a_name_on_the_left_is_a_column_even_if_it_is_a_state():
    assert qlm.Model("dA/dtime = -k*A*w; A(t0) = a; A ~ A", "k a").columns == ("time", "w", "t0", "A")


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        ("dA/dt = -k*A*a; y ~ A", "'A' has no initial value"),
        ([RATE, SEEN], "'A' has no initial value"),
        (f"{PLAIN}; B(0) = 1", "'B' has an initial value but no rate"),
        (f"{PLAIN}; dA/dt = 1", "'A' has two rates"),
        (f"{PLAIN}; A(1) = 2", "two initial values; boundary"),
        (f"{PLAIN}; dB/dt = A; B(1) = 0", "different times; boundary"),
        (f"{PLAIN}; dB/dx = A; B(0) = 0", "partial differential"),
        ([sp.Eq(A(t, y).diff(t), k * a), FIRST], "partial differential"),
        ("d2A/dt2 = -k*A; A(0) = a; y ~ A", "higher order"),
        ("d^2A/dt^2 = -k*A; A(0) = a; y ~ A", "higher order"),
        ([sp.Eq(A(t).diff(t, 2), -k * A(t)), FIRST, SEEN], "higher order"),
        ([sp.Eq(k * A(t).diff(t), a), SEEN], "Derivative is supported only alone on the left"),
        ([RATE, FIRST, sp.Eq(y, A(t) + B(t))], "B has no rate"),
        ("dA/dt = -k*A(t - 1); A(0) = a; y ~ A", "delays"),
        ("dA/dt = -k*A; A(0) = a; y ~ integral(A, t, 0, t)", "its integral needs a state"),
        ("dA/dt = -k*A; A(0) = a; y ~ dA/dt + A", "dA/dt can stand only on the left"),
        ("dA/dt = -k*A; A(0) = a*A; y ~ A", "depends on itself"),
        ("dA/dt = -k*A; A(t) = a; y ~ A", "initial time cannot hold 't'"),
        ("dA/dt = -k*A; A(0) = a; y ~ k*t", "no observation uses a state"),
        ("dA/dt = -k*A; A(0) = a", "no observation uses a state"),
        ("dA/dt = -k*A; A(0) = a; A(t) ~ y", "cannot be an observation"),
        ("da/dt = -k*a; a(0) = 1; y ~ a", "'a' is a state; it cannot be a parameter"),
        ("dA/dk = -a*A; A(0) = 1; y ~ A", "'k' is the time, and so a column"),
        (f"{PLAIN}; A = 2", "'A' is a state; it cannot be defined"),
        ("dA/dt = 1j*k*A; A(0) = a; y ~ A", "complex rates"),
        ("dA/dt = -k*(A > 1); A(0) = a; y ~ A", "switches on a state"),
        ("dA/dt = impulses(A, [1], [k]); A(0) = a; y ~ A", "switches on a state, here by impulses"),
        ("dA/dt = k*(sin(t) > 0); A(0) = a; y ~ A", "straight line in the time"),
        ("dA/dt = impulses(k, [1], [2]); A(0) = a; y ~ A", "must hold the time"),
        ("dA/dt = exp(impulses(t, [1], [k])); A(0) = a; y ~ A", "impulses can stand only in a rate"),
        ("dA/dt = k; A(0) = impulses(t, [0], [a]); y ~ A", "impulses can stand only in a rate"),
        ("y ~ a*impulses(t, [1], [k])", "impulses can stand only in a rate"),
        ("dA/dt = k*interp(t, A, u); A(0) = a; y ~ A", "'A' is a state, so it cannot be a table"),
        ("dA/dt = -k*A; A(0) = a; y ~ convolve(A, irf)", "convolve is not supported in a model with differential"),
        ("; ".join(f"dx{i}/dt = k; x{i}(0) = a" for i in range(65)) + "; y ~ x0", "limit of 64 states"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_what_cannot_be_solved_is_refused_by_name(definition, words):
    with pytest.raises(qlm.ModelError, match=words):
        qlm.Model(definition, "k a")


def test_there_is_no_closed_form_of_the_q_jacobian():
    with pytest.raises(qlm.ModelError, match="Fitter.jacobian"):
        qlm.Model(PLAIN, "k a").q_jacobian(0.9)
