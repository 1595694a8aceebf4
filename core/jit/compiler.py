"""Compiles a kernel with Numba, with two changes to its steps that shorten the wait."""

import logging
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba.core import compiler, compiler_machinery, lowering, typed_passes

from wsnlife.core.jit.arguments import Kind
from wsnlife.core.jit.by_reference import Reference
from wsnlife.core.jit.machine_code import MachineCode, target_machine
from wsnlife.core.jit.rewriting import ROLES, Rewriter, count_bits

# Without reference counts or wrappers, the code needs nothing of Numba's to run.
_FLAGS = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def compile_kernel(function: Any, kinds: tuple[Kind, ...]) -> MachineCode:
    try:
        return _compile(function, kinds, KernelCompiler)
    except Exception as error:  # If the kernel is at fault, Numba's own steps will say so too.
        logging.getLogger("wsnlife").debug("Compiling with Numba's own steps, after: %s", error)
        return _compile(function, kinds, compiler.Compiler)


def _compile(function: Any, kinds: tuple[Kind, ...], steps: type) -> MachineCode:
    names = tuple(f"at_{place}" for place in range(len(kinds)))
    pasted = numba.njit(inline="always")(_rewriter(steps).copy(function))
    call = f"lambda given: kernel({', '.join(f'given.{name}' for name in names)})"
    entry = _jit(eval(call, {"kernel": pasted, "__name__": function.__module__}), steps)
    signature = (Reference(names, kinds),)
    entry.compile(signature)
    module = binding.parse_assembly(entry.inspect_llvm(signature))
    for needed in module.functions:
        if needed.is_declaration and needed.name.startswith(("numba_", "NRT_", "Py", "_Py")):
            raise TypeError(f"the kernel {function.__name__} needs Numba's {needed.name} to run")
    compiled = entry.overloads[signature]
    returned = compiled.signature.return_type
    numbers = returned if isinstance(returned, numba.types.BaseTuple) else [returned]
    formats = [np.dtype(str(numba.types.unliteral(it))).char for it in numbers if str(it) != "none"]
    object_file = target_machine().emit_object(module)
    return MachineCode(
        compiled.fndesc.mangled_name.encode(), "".join(formats).encode(), object_file
    )


@cache
def _rewriter(steps: type) -> Rewriter:
    def finish(function: Any, copy: Any) -> Any:
        if ROLES[function] == "expanded":
            return numba.njit(inline="always")(copy)
        if ROLES[function] == "vectorised":
            return _jit(copy, compiler.Compiler)
        return _jit(copy, steps, forceinline=ROLES[function] == "inlined")

    return Rewriter({count_bits: _count_bits}, finish)


def _jit(function: Any, steps: type, **flags: bool) -> Any:
    return numba.njit(error_model="numpy", pipeline_class=steps, **_FLAGS, **flags)(function)


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def _count_bits(_context: Any, _word: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.types.int64(numba.types.uint64), emit


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing_context: Any, *rest: Any) -> None:
        super().__init__(_remembering(typing_context), *rest)

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_CompactLowering if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


class _RememberedTypes:
    """A typing context. Numba's own searches all overloads anew for each `a[i]` in each pass."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._resolved = cache(lambda call, given: context.resolve_function_type(call, given, {}))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, call: Any, given: Any, named: Any) -> Any:
        if named:
            return self._context.resolve_function_type(call, given, named)
        return self._resolved(call, tuple(given))


_remembering = cache(_RememberedTypes)


class _CompactFunction(lowering.Lower):  # type: ignore[misc]
    """Our loops are short, so unrolled or pasted code only compiles slower and runs no faster."""

    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        if "alwaysinline" not in self.function.attributes:
            self.function.attributes.add("noinline")
            self.function.attributes.add("optsize")
        # Nothing writes to the row of words, so a loop need not read it again after each store.
        named = zip(description.args, description.argtypes, strict=True)
        references = {f"arg.{name}" for name, kind in named if isinstance(kind, Reference)}
        for argument in self.function.args:
            if argument.name in references:
                argument.add_attribute("noalias")


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "wsnlife_compact_lowering"
    lowering_class = _CompactFunction
