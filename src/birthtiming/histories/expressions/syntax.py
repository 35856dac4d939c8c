"""Parsing an expression into a tree, which is never compiled or run.

The text is split into tokens here. Python's parser sees only operators and placeholders, and its tree is then held to a
short list of nodes.
"""

import ast
import math
import re
from dataclasses import dataclass, replace

from birthtiming.errors import InputError

MAX_LENGTH, MAX_DEPTH = 4000, 60
FUNCTIONS = ("cut", "missing", "present")

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
    |(?P<label>'[^']*'|"[^"]*")
    |(?P<symbol>%in%|[=!~<>]=|\*\*|//|&&|\|\||[-+*/%^<>=&|!~(),\[\]]|(?:and|or|not|in|is\.na)\b)
    |(?P<name>`[^`]+`|[^\W\d][\w.]*)
    |(?P<stray>\S))""",
    re.VERBOSE,
)
# As Stata and R write them. They are replaced before parsing, so & binds as loosely as it does there.
_SYNONYMS = {"&": "and", "&&": "and", "|": "or", "||": "or", "!": "not", "~": "not"}
_SYNONYMS |= {"=": "==", "~=": "!=", "^": "**", "%in%": "in", "is.na": "missing"}
_NODES = (ast.BoolOp, ast.UnaryOp, ast.BinOp, ast.Compare, ast.Call, ast.Name, ast.Constant, ast.Tuple, ast.List)
_OPERATORS = (ast.boolop, ast.unaryop, ast.operator, ast.cmpop, ast.Load)
_DEFINITION = re.compile(r"\s*([^\W\d]\w*)\s*=(?!=)(.*)", re.DOTALL)
_EXAMPLE = "Write it as in: interview_age < 35 and region in ('north', 'south')"


@dataclass(frozen=True)
class Expression:
    """A parsed expression. `asked_by` is the option that gave it, for messages."""

    text: str
    asked_by: str
    tree: ast.expr

    @classmethod
    def parse(cls, text: str, asked_by: str) -> "Expression":
        """Parse the text, or raise an `InputError` that says how to write it."""
        if len(text) > MAX_LENGTH:
            raise InputError(f"{asked_by}: it has over {MAX_LENGTH:,} characters. Define its parts as columns first.")
        try:
            expression = cls(" ".join(text.split()), asked_by, _build_tree(text))
        except _Unreadable as fault:
            raise InputError(f'{asked_by}: "{_shorten(text)}" cannot be read. {fault}.') from None
        if not expression.columns:
            raise expression.make_error(f"it names no column. Quotes are for labels alone. {_EXAMPLE}")
        return expression

    @property
    def columns(self) -> list[str]:
        """The columns that it names, each once and in lower case."""
        called = {node.func for node in ast.walk(self.tree) if isinstance(node, ast.Call)}
        names = (node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name) and node not in called)
        return list(dict.fromkeys(names))

    def split_conjunction(self) -> list["Expression"]:
        """List the parts that `and` joins, each of which must hold. Their text stays that of the whole."""
        if not (isinstance(self.tree, ast.BoolOp) and isinstance(self.tree.op, ast.And)):
            return [self]
        return [each for part in self.tree.values for each in replace(self, tree=part).split_conjunction()]

    def make_error(self, problem: str) -> InputError:
        """Make the error for a fault in this expression."""
        stop = "" if problem.endswith((".", "?")) else "."
        return InputError(f'{self.asked_by}: in "{_shorten(self.text)}", {problem}{stop}')


def parse_definition(text: str, asked_by: str) -> tuple[str, Expression]:
    """Parse NAME=EXPR into the column's name and its expression."""
    if not (match := _DEFINITION.fullmatch(text)):
        raise InputError(
            f'{asked_by}: "{_shorten(text)}" is not NAME=EXPR, with a name of letters, digits and underscores. '
            "Write it as in: young = interview_age < 25."
        )
    return match[1].lower(), Expression.parse(match[2], asked_by)


class _Unreadable(Exception):
    """The text is no expression. The message is a sentence with the remedy."""


def _shorten(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 120 else f"{text[:117]}..."


def _build_tree(text: str) -> ast.expr:
    words, operands = _split_tokens(text)
    try:
        tree = ast.parse(" ".join(words), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise _Unreadable(_EXAMPLE) from None
    level: list[ast.AST] = [tree]
    for _ in range(MAX_DEPTH):
        if not all(isinstance(node, _NODES + _OPERATORS) for node in level):
            raise _Unreadable(_EXAMPLE)
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise _Unreadable(f"It is nested over {MAX_DEPTH} deep. Define its parts as columns first")
    return _Restorer(operands).visit(tree)


def _split_tokens(text: str) -> tuple[list[str], dict[str, ast.expr]]:
    """Return the words for Python's parser, and the column, number or label that each placeholder stands for."""
    words: list[str] = []
    operands: dict[str, ast.expr] = {}
    for token in _TOKEN.finditer(text):
        kind, word = token.lastgroup, token[0].strip()
        if kind == "symbol" and word != "is.na":
            words.append(_SYNONYMS.get(word, word))
            continue
        if kind == "stray":
            raise _Unreadable(_explain_stray(word))
        if kind == "number" and not math.isfinite(number := float(word)):
            raise _Unreadable(f"The number {word[:20]} is too large")
        words.append(placeholder := f"operand_{len(operands)}")
        if kind == "number":
            operands[placeholder] = ast.Constant(int(number) if number.is_integer() else number)
        elif kind == "label":
            operands[placeholder] = ast.Constant(word[1:-1])
        else:
            operands[placeholder] = ast.Name(_SYNONYMS.get(word, word).strip("` ").lower())
    return words, operands


def _explain_stray(character: str) -> str:
    if character == ".":
        return (
            "It is never run as code, so it has no methods. For an empty cell, write missing(column) or present(column)"
        )
    if character in "'\"`":
        return "A quotation mark is not closed"
    return f"It has {character!r}, which is no part of an expression. {_EXAMPLE}"


class _Restorer(ast.NodeTransformer):
    """Puts the operands back in place of their placeholders, and refuses any function but ours."""

    def __init__(self, operands: dict[str, ast.expr]) -> None:
        self.operands = operands

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self.operands[node.id]

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        name = node.func.id if isinstance(node.func, ast.Name) else ""
        if name == "c":  # R's list.
            return ast.Tuple(node.args)
        if name not in FUNCTIONS:
            raise _Unreadable(
                "It is never run as code, and its only functions are cut, missing and present. For a list write "
                "x in (1, 2), for a range 20 <= x < 30, and for a whole number x // 1"
            )
        return node
