"""The solver's templates by part, and how they are joined into a file."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from .kernels import Kernels
from .resources import read, template_root

_NEEDS = re.compile(r"/\* Needs: (.*) \*/\n")
_FOLDERS = ("math", "constructs")


class Part(NamedTuple):
    text: str
    # The math templates that the text calls.
    functions: Iterable[str] = ()


class Parts:
    """A .c file belongs to one part. A .h file has types and small functions, and each part compiles those it calls.

    A file in features/ is named for its feature. Without that, absent/<feature>.h stands in for the .h and the .c.
    """

    def __init__(self, features: Collection[str]) -> None:
        # The search fits its candidates as a batch.
        self._features = {*features, "batch", "warm"} if "search" in features else {*features}
        self._features |= {"warm"} if "shared" in features else set()
        self._features |= {"priors", "shifts"} if "python" in features else set()
        self.seam = self._part("solver/seam.h")
        self.common = self._part(
            "solver/problem.h features/columns.h features/tables.h features/priors.h solver/data.h "
            "solver/factor.h solver/pass.h solver/state.h features/accuracy.h "
            "features/bounds.h features/q.h features/losses.h features/covariance.h features/search.h "
            "features/shared.h features/warm.h features/python.h solver/start.h solver/stage.h solver/run.h "
            "solver/survey.h solver/doubt.h features/batch.h"
        )
        self.loop = self._part(
            "solver/factor.c solver/step.c features/q.c solver/loop.c solver/run.c solver/result.c solver/doubt.c"
        )
        self.passes = self._part(
            "features/losses.c features/priors.c features/shifts.h solver/sums.c solver/measure.c solver/evaluate.c",
            "log",
            "log1p",
        )
        walks = self._part(
            "solver/inquiry.c features/bounds.c solver/probe.c solver/redundancy.c solver/walk.c solver/kink.c "
            "solver/hearing.c"
        )
        before = self._part("solver/scrutiny.c features/covariance.c")
        after = self._part("solver/verdict.c solver/course.c")
        hearing = f"#if QLM_HAS_WALKS\n\n{walks.text}\n#else\n\n{read('absent/walks.c')}\n#endif\n"
        self.course = Part("\n".join([before.text, hearing, after.text]))
        self.batch = self._part("solver/noise.c solver/screen.c solver/batch.c")
        self.visit = self._part("shared/visit.h")
        self.shared = self._part("shared/eliminate.c shared/visit.c shared/outer.c")
        self.losses = self._part("features/losses.c", "log", "log1p")
        self.inference = self._part("inference/sandwich.c inference/chains.c", "exp", "log", "ndtri")
        self.search_seam = self._part("search/seam.h")
        self.sample = self._part("search/sample.h")
        self.scans = self._part("search/sample.c search/draw.c search/scan.c", "exp")
        self.reader = self._part("search/reader.c")
        self.spots = self._part("search/spots.c")
        self.spectrum = self._part("search/spectrum.c", "sin", "cos", "floor")
        self.search = self._part(
            "search/pool.c search/frailty.c search/polish.c search/explore.c search/likeness.c search/place.c "
            "search/assemble.c search/moves.c search/mend.c search/glance.c search/finals.c features/python.c "
            "search/search.c"
        )

    def solver(self, guesses: Kernels | None) -> list[Part | Kernels]:
        """All of it, in an order that needs no declarations ahead."""
        parts: list[Part | Kernels] = [self.common, self.loop, self.passes, self.course]
        if "batch" in self._features:
            parts.append(self.batch)
        if "shared" in self._features:
            parts += [self.visit, self.shared]
        if guesses:
            parts += [self.search_seam, guesses, self.sample, self.scans]
            parts += [self.reader, self.spots, self.spectrum, self.search]
        return parts

    def _part(self, files: str, *functions: str) -> Part:
        texts = []
        for file in files.split():
            folder, feature, suffix = re.split("[/.]", file)
            if folder != "features" or feature in self._features:
                texts.append(read(file))
            elif suffix == "h":
                texts.append(read(f"absent/{feature}.h"))
        return Part("\n".join(texts), functions)


def joined(opening: str, *parts: Part | Kernels) -> str:
    """A file of these parts, after the lanes and the functions that they call. Those of constructs need the seam."""
    lanes = (path.read_text("utf-8") for path in sorted((template_root() / "lanes").glob("*.c")))
    functions = _templates({name for part in parts for name in part.functions}, {})
    math, constructs = ([text for (own, _), text in functions.items() if own == folder] for folder in _FOLDERS)
    texts = [part.text for part in parts]
    after = texts.index(read("solver/seam.h")) + 1 if constructs else 0
    return "\n".join([opening, *lanes, *math, *texts[:after], *constructs, *texts[after:]])


def _templates(names: Iterable[str], texts: dict[tuple[str, str], str]) -> dict[tuple[str, str], str]:
    """Adds each named template to texts, by its folder and name, after those that it needs."""
    for name in sorted(names):
        folder = _FOLDERS[(template_root() / _FOLDERS[1] / f"{name}.c").exists()]
        if (folder, name) not in texts:
            text = read(f"{folder}/{name}.c")
            if needs := _NEEDS.match(text):
                _templates(needs[1].split(", "), texts)
            texts[folder, name] = _NEEDS.sub("", text)
    return texts
