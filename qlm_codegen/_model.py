"""The public `Model`."""

from hashlib import sha256
from typing import TYPE_CHECKING, Any

from .model.definition import Definition, Equation, define, describe, parameter_names
from .model.terms import Term
from .runtime.errors import ModelError
from .runtime.spec import Spec

if TYPE_CHECKING:
    import sympy

_FORMAT = 1


class Model:
    """A least-squares model: what to fit, and which of its symbols are the parameters.

    `definition` is one of these, or a list or SymPy matrix of them for several residuals a row:

    - the text `"lhs ~ rhs"` or `sympy.Eq(lhs, rhs)`, whose residual is `rhs - lhs`;
    - text without `~` or a SymPy expression, which is the residual itself.

    `parameters` holds names or symbols, in order. Every other symbol is a data column. Symbols are real
    and are matched by name. `name` prefixes generated files and C functions.

    Text is parsed, never evaluated. What cannot be understood raises `ModelError`.
    """

    __slots__ = ("_definition", "_digest", "_symbols")

    def __init__(self, definition: Any, parameters: Any, *, name: str = "model") -> None:
        symbols: dict[str, Any] = {}
        self._adopt(define(definition, parameters, name, symbols), symbols)

    def _adopt(self, definition: Definition, symbols: dict[str, Any]) -> None:
        self._definition = definition
        # The user's own SymPy symbols by name, or after unpickling their assumptions, for `q_jacobian`.
        self._symbols = symbols
        self._digest = sha256(ascii(self._content()).encode()).hexdigest()

    def _replace(self, parameters: Any = None, name: str | None = None) -> "Model":
        """The same equations with other parameters or another name."""
        names = self.parameters if parameters is None else parameter_names(parameters)
        terms, equations, _ = self._definition
        model = Model.__new__(Model)
        model._adopt(describe(terms, equations, names, self.name if name is None else name), self._symbols)
        return model

    @property
    def name(self) -> str:
        return self._spec.name

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters, in the order given."""
        return self._spec.parameters

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the data columns: the predictors in order of appearance, then the observations."""
        return self._spec.columns

    @property
    def formula(self) -> str:
        """The model as text, one expression a line."""
        return self._spec.formula

    @property
    def _spec(self) -> Spec:
        return self._definition.spec

    def q_jacobian(self, q: Any) -> "sympy.Matrix":
        """The q-Jacobian in closed form, with a row for each real residual and a column for each parameter.

        Entry (i, j) is (f_i(x) - f_i(x with x_j replaced by q_j x_j)) / ((1 - q_j) x_j), written so that it
        is the ordinary derivative at q_j = 1 and at x_j = 0. `q` is a symbol or a number, or a sequence or
        dict of them with one for each parameter.
        """
        from .calculus.to_sympy import q_jacobian

        return q_jacobian(self._definition, q, self._symbols)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        texts = [equation.text for equation in self._definition.equations]
        shown = texts[0] if len(texts) == 1 else texts
        return f"Model({shown!r}, parameters={list(self.parameters)!r}, name={self.name!r})"

    def __getstate__(self) -> dict[str, Any]:
        """Plain values only, so that loading needs no SymPy."""
        assumptions = {name: getattr(symbol, "assumptions0", symbol) for name, symbol in self._symbols.items()}
        return self._content() | {"assumptions": assumptions}

    def _content(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "name": self.name,
            "parameters": self.parameters,
            "terms": [tuple(term) for term in self._definition.terms],
            "equations": [tuple(equation) for equation in self._definition.equations],
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.get("format") != _FORMAT:
            raise ModelError(
                f"the model was saved in format {state.get('format')}, and this version of qlm_codegen "
                f"reads format {_FORMAT}; upgrade it"
            )
        terms = tuple(Term(op, tuple(args), value) for op, args, value in state["terms"])
        equations = tuple(Equation(*equation) for equation in state["equations"])
        self._adopt(describe(terms, equations, tuple(state["parameters"]), state["name"]), state["assumptions"])


# Pickles name the class by its public path, which cannot move.
Model.__module__ = "qlm_codegen"
