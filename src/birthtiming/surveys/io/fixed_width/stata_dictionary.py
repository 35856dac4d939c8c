"""The parser of Stata dictionaries (.dct).

It follows the entries [D] infile (fixed format) and [D] infix (fixed format) of Stata's manual.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from birthtiming.errors import InputError
from birthtiming.surveys.io.delimited import MAX_LINE, open_text
from birthtiming.surveys.io.fixed_width.layout import Field, Layout, choose_dictionary_encoding
from birthtiming.surveys.io.raw_table import MAX_COLUMNS

_MAX_CHARACTERS = 2**25  # The data may follow in the same file, and are not wanted here.
_MAX_LINES = 10_000

_BLOCK_COMMENT = r"/\*(?s:.*?)\*/"
_GAP = rf"(?:\s++|{_BLOCK_COMMENT}|///.*)"
_TYPE = r"(?:byte|int|long|float|double|str(?:L|\d*))"
_NUMBER = r"[0-9]{1,9}"
_ENDS = r"(?=[\s}/*]|$)"

_BLANKS_AND_COMMENTS = re.compile(rf"(?:\s++|\*.*|{_BLOCK_COMMENT})++")
_OPENING = re.compile(
    rf"""{_BLOCK_COMMENT} | ^[ \t]*(?:\*|//).*                  # Passed over, whatever they say.
       | (?:\b(?P<command>infile|infix)\s+)? \b(?P<dictionary>dictionary)\b
         (?:\s+using\b\s*(?P<using>`?"[^"\n]*"'?|[^{{\n]*))?
         (?:[^{{\n]*(?=\{{) | (?:\s++|\*.*|//.*|{_BLOCK_COMMENT})*+) \{{""",
    re.VERBOSE | re.MULTILINE,
)
_SLASHES = re.compile(r"(?P<slashes>//+|/(?!\*))")
_INFILE_DIRECTIVE = re.compile(
    rf"_(?P<word>column|skip|newline|lines?|lrecl|first(?:lineoffile)?)\b(?:\s*\(\s*(?P<number>{_NUMBER})\s*\)|(?!\s*\())"
)
_INFIX_DIRECTIVE = re.compile(rf"(?P<number>{_NUMBER})\s*(?P<word>:|lines?\b|first(?:lineoffile)?\b)")
_INFIX_FIELD = re.compile(
    rf"""(?:(?P<type>{_TYPE}){_GAP}++)? (?P<name>\w++) (?:\s*-\s*(?P<last_name>[^\W\d]\w*+))? {_GAP}++
         (?:(?P<line>{_NUMBER})\s*:\s*)? (?P<start>{_NUMBER}) (?:\s*-\s*(?P<end>{_NUMBER}))?+ {_ENDS}""",
    re.VERBOSE,
)
_INFILE_FIELD = re.compile(
    rf"""(?:(?P<type>{_TYPE}){_GAP}++)? (?P<name>\w++) (?:\s*:\s*(?P<value_label>\w++))?
         (?:{_GAP}*+ (?P<format>%[^\s"`}}/*]*))? (?=[\s"`}}/*]|$)""",
    re.VERBOSE,
)
_FORMAT = re.compile(rf"%(?:(?P<width>{_NUMBER})(?:\.(?P<decimals>[0-9]{{1,2}}))?[a-zA-Z]|[fgesS])")
_QUOTED = r"""(?:`".*?"'|"[^"\n]*")"""
_LABEL_START = re.compile(rf'{_GAP}*+(?=`?")')
# A label, and then nothing on its line that could not be another entry or a comment.
_WHOLE_LABEL = re.compile(
    rf"{_QUOTED}(?=(?:[ \t]+(?:{_QUOTED}|_\w+ *\([ \d]*\)|[\w:%.]++))*+[ \t]*(?:$|[}}*]|/[/*]))", re.MULTILINE
)
_SIGNS_OF_AN_ENTRY = re.compile(r"_(?:column|skip|newline|line)\b|%[\d.]+[fges]\b", re.IGNORECASE)
_LIKE_A_TYPE = re.compile(rf"(?:{_TYPE}|integer|string|numeric|char|short|real)\d*", re.IGNORECASE)
_INFIX_LINE = re.compile(
    rf"(?:\s*(?:/+|\d+\s*:|(?:{_TYPE}\s+)?\w+(?:-\w+)?\s+(?:\d+\s*:\s*)?\d+(?:\s*-\s*\d+)?\b))*+\s*(?:[}}*].*)?"
)


def read_stata_dictionary(path: Path, encoding: str | None, holds_data: bool) -> Layout:
    """Parse an infile or infix dictionary. With `holds_data`, the data follow its closing brace in the same file."""
    with open_text(path, choose_dictionary_encoding(path, encoding)) as stream:
        stream.reconfigure(errors="replace")  # type: ignore[attr-defined]  # Only the labels can hold such bytes.
        text = stream.read(_MAX_CHARACTERS)
    opening = next((found for found in _OPENING.finditer(text) if found["dictionary"]), None)
    if opening is None:
        raise InputError(
            f"{path} is no Stata dictionary: it lacks the line 'infile dictionary {{' or 'infix dictionary {{'. "
            "Give the .dct file that came with the data."
        )
    parser = _Parser(path, text, opening.end(), infix=opening["command"] == "infix")
    parser.read_entries()
    warnings: tuple[str, ...] = ()
    if parser.ambiguous_slashes and parser.stated.get("lines", 0) > 2 and not parser.has_slash_comments:
        parser = _Parser(path, text, opening.end(), infix=True, slashes_move=True)
        parser.read_entries()
    elif parser.ambiguous_slashes:
        warnings = parser.check_slash_comments()
    return Layout(
        parser.fields,
        source=str(path),
        kind="stata",
        lines=parser.count_record_lines(),
        first_line=parser.find_data_line(opening["using"]) if holds_data else parser.stated.get("first", 1),
        record_length=parser.stated.get("lrecl"),
        warnings=warnings,
    )


@dataclass
class _Parser:
    """One pass over a dictionary's entries. Like Stata, it keeps a current line and column within the record."""

    path: Path
    text: str
    at: int  # Where the present entry starts in `text`.
    infix: bool
    slashes_move: bool = False  # To infix, "//" means two lines on. To most people it begins a comment.
    line: int = 1
    column: int = 1
    relative: bool = False
    furthest_line: int = 1
    furthest_line_at: int = 0
    stated: dict[str, int] = field(default_factory=dict)  # "lines", "first" and "lrecl"
    fields: list[tuple[str, Field]] = field(default_factory=list)
    ambiguous_slashes: list[int] = field(default_factory=list)  # Positions of those that could be either.
    has_slash_comments: bool = False

    def read_entries(self) -> None:
        while True:
            if passed_over := _BLANKS_AND_COMMENTS.match(self.text, self.at):
                self.at = passed_over.end()
            if self.at == len(self.text):
                raise InputError(f"{self.path} ends before its closing '}}'. It is truncated: copy it again.")
            if self.text[self.at] == "}":
                return
            self.at = self._read_entry()

    def _read_entry(self) -> int:
        """Read one directive or field, and return its end. People mix the two commands' forms, so both are tried."""
        if found := _INFILE_DIRECTIVE.match(self.text, self.at) or _INFIX_DIRECTIVE.match(self.text, self.at):
            self._read_directive(found)
            return found.end()
        if found := _INFIX_FIELD.match(self.text, self.at):
            self._read_infix_field(found)
            return self._skip_label(found.end())
        if found := _INFILE_FIELD.match(self.text, self.at):
            self._read_infile_field(found)
            return self._skip_label(found.end())
        if found := _SLASHES.match(self.text, self.at):
            return self._read_slashes(found)
        if self.text.startswith("/*", self.at):
            raise self._make_error("the comment is never closed", "End it with */")
        raise self._make_error(
            f"'{self._peek_line(self.at).strip()[:60]}' is neither a field nor a directive",
            "Write a field as '_column(5) int age %2f' or 'int age 5-6', and begin a comment with *",
        )

    def _read_directive(self, found: re.Match[str]) -> None:
        word = found["word"].removesuffix("lineoffile")
        if found["number"] is None and word not in ("skip", "newline"):
            raise self._make_error(f"_{word} has no number", f"Write it as _{word}(1)")
        number = int(found["number"] or 1)
        if number == 0 and word not in ("skip", "newline"):
            raise self._make_error(f"'{found[0]}' has a zero, but lines and columns count from 1", "Correct the number")
        if word == "column":
            self.column, self.relative = number, False
        elif word == "skip":
            self.column += number
        elif word == "newline":
            if number:
                self._go_to_line(self.line + number)
        elif word == ":" or (word == "line" and found.re is _INFILE_DIRECTIVE):
            self._go_to_line(number)
        else:
            word = "lines" if word == "line" else word  # As in "1 line".
            if self.stated.setdefault(word, number) != number:
                raise self._make_error(f"'{found[0]}' contradicts an earlier {self.stated[word]}", "Remove one of them")

    def _go_to_line(self, line: int) -> None:
        self.line, self.column, self.relative = line, 1, False
        self._note_line(line)

    def _note_line(self, line: int) -> None:
        if line > self.furthest_line:
            self.furthest_line, self.furthest_line_at = line, self.at

    def _read_slashes(self, found: re.Match[str]) -> int:
        """Read slashes as a move to a later line or as a comment, and return the position after them."""
        count, rest = len(found["slashes"]), self._peek_line(found.end())
        if count == 1 and not self.infix:
            raise self._make_error("only an infix dictionary goes to the next line with '/'", "Write _newline")
        could_move = self.infix and _INFIX_LINE.fullmatch(rest)
        if count == 1 or (could_move and self.slashes_move):
            self._go_to_line(self.line + count)
            return found.end()
        if could_move:
            self.ambiguous_slashes.append(self.at)
        else:
            self.has_slash_comments = True
        # A brace among the entries that the slashes hide still closes the dictionary.
        return found.end() + len(rest.partition("}")[0] if could_move else rest)

    def check_slash_comments(self) -> tuple[str, ...]:
        """Reject an ambiguous "//" unless the rest of the dictionary shows it to be a comment. Return any warnings."""
        lines = self.stated.get("lines")
        if lines in (1, 2) or (self.has_slash_comments and max(lines or 1, self.furthest_line) == 1):
            return ()
        self.at = self.ambiguous_slashes[0]
        cause = "'//' may begin a comment or, as in Stata's infix, go two lines on"
        remedy = "Begin comments with *, and name a line of the record by its number, as in '3:'"
        open_their_lines = all(not self.text[:at].rpartition("\n")[2].strip() for at in self.ambiguous_slashes)
        run_on = all(one.end < other.start for (_, one), (_, other) in pairwise(self.fields))
        if lines or self.furthest_line > 1 or not open_their_lines or not run_on:
            raise self._make_error(cause, remedy)
        return (f"{self.path}, line {self._count_lines()}: {cause}, and was read as a comment. {remedy}",)

    def _read_infix_field(self, found: re.Match[str]) -> None:
        names = self._expand_range(found["name"], found["last_name"]) if found["last_name"] else [found["name"]]
        start, end = int(found["start"]), int(found["end"] or found["start"])
        line = int(found["line"] or self.line)  # A line named inside a field holds for that field alone.
        if not 1 <= start <= end or line == 0:
            raise self._make_error(f"the field {names[0]} has no valid columns", "Write first-last, counting from 1")
        width, left_over = divmod(end - start + 1, len(names))
        if left_over:
            raise self._make_error(
                f"the columns {start}-{end} do not divide evenly among {len(names)} fields",
                "Give each field its own columns",
            )
        self._note_line(line)
        numeric = not (found["type"] or "").startswith("str")
        for name, first in zip(names, range(start, end + 1, width), strict=True):
            self._append(name, Field(first, first + width - 1, numeric=numeric, line=line))

    def _expand_range(self, first: str, last: str) -> list[str]:
        stem = first.rstrip("0123456789")
        low, high = first.removeprefix(stem), last.removeprefix(stem)
        numbered = last.startswith(stem) and re.fullmatch(_NUMBER, low) and re.fullmatch(_NUMBER, high)
        if not numbered or not 0 <= int(high) - int(low) < MAX_COLUMNS:
            raise self._make_error(
                f"'{first}-{last}' is no range of names like q1-q5", "Give each field its own columns"
            )
        return [stem + str(number).zfill(len(low)) for number in range(int(low), int(high) + 1)]

    def _read_infile_field(self, found: re.Match[str]) -> None:
        name = found["name"]
        if not found["format"]:
            self._check_bare_word(found)
        form = _FORMAT.fullmatch(found["format"] or "%f")
        if form is None or int(form["width"] or 1) == 0:
            raise self._make_error(
                f"the field {name} has the format '{found['format']}', which is no input format",
                "Write %5f or %5.2f for a number of 5 columns, %5s for text, or %f for a value between blanks",
            )
        free = form["width"] is None
        is_text = (found["type"] or "").startswith("str") or form[0][-1] in "sS"
        # Stata's outfile writes a labelled number as its label.
        numeric = not is_text and not (free and found["value_label"])
        end = self.column + int(form["width"] or 1) - 1
        decimals = int(form["decimals"] or 0) if numeric else 0
        self._append(
            name, Field(self.column, end, decimals, numeric, line=self.line, free=free, relative=self.relative)
        )
        self.relative = self.relative or free
        self.column = 1 if self.relative else end + 1

    def _check_bare_word(self, found: re.Match[str]) -> None:
        """Reject a word that looks like a mistake. Read as a free-format field, it would shift every later field."""
        name = found["name"]
        if self.infix:
            raise self._make_error(
                f"'{name}' is neither a type nor a field with its columns",
                "Give each field its own columns, as in 'int age 5-6', or write a range, as in 'q1-q5 7-11'",
            )
        before_a_name = re.match(r"[ \t]+[^\W\d_]", self._peek_line(found.end()))
        misspelt_type = not found["type"] and before_a_name and _LIKE_A_TYPE.fullmatch(name)
        if misspelt_type or name[0].isdigit() or re.fullmatch(_TYPE, name):
            raise self._make_error(
                f"'{name}' is no type, directive or name of a field",
                "Write a field as '_column(5) int age %2f'. The types are byte, int, long, float, double and str",
            )

    def _append(self, name: str, spec: Field) -> None:
        if spec.end > MAX_LINE or len(self.fields) == MAX_COLUMNS:
            raise self._make_error(
                f"the field {name} is past the limit of {MAX_COLUMNS:,} fields and {MAX_LINE:,} columns",
                "Correct its columns, or remove the fields that you do not need",
            )
        self.fields.append((name, spec))

    def _skip_label(self, at: int) -> int:
        """Return the position after the variable label that follows `at`, or `at` if none does."""
        start = _LABEL_START.match(self.text, at)
        if start is None:
            return at
        if label := _WHOLE_LABEL.match(self.text, start.end()):
            return label.end()
        # Published labels hold stray quotes. Such a label takes the rest of its line, unless that hides a field.
        rest = self._peek_line(start.end())
        if _SIGNS_OF_AN_ENTRY.search(rest):
            self.at = start.end()
            raise self._make_error("it is unclear where the label ends", "Put each field on a line of its own")
        return start.end() + len(rest)

    def count_record_lines(self) -> int:
        lines = self.stated.get("lines", self.furthest_line)
        if self.furthest_line > lines:
            self.at = self.furthest_line_at
            raise self._make_error(
                f"there is no line {self.furthest_line} in a record of {lines}", "Correct either number"
            )
        if lines > _MAX_LINES:
            raise InputError(
                f"{self.path}: {lines:,} lines to a record are past the limit of {_MAX_LINES:,}. Correct it."
            )
        return lines

    def find_data_line(self, using: str | None) -> int:
        """Find the line on which the data begin in the dictionary's own file. The parser is at the closing brace."""
        if using:
            raise InputError(
                f"{self.path} says that its data are in {using.strip()}. Name that file in the recipe, with this one "
                "as its 'dictionary'. If the data do follow the closing brace, remove 'using' and the name."
            )
        if self._peek_line(self.at + 1).strip()[:1] not in ("", "*", "/"):
            raise self._make_error("there is text after the closing brace", "Begin the data on the next line")
        brace, first = self._count_lines(), self.stated.get("first", 1)
        if 1 < first <= brace:
            raise self._make_error(
                f"the dictionary ends here, so its data cannot begin on line {first} of the file",
                "Count that line from the top of the file",
            )
        return max(first, brace + 1)

    def _peek_line(self, at: int) -> str:
        end = self.text.find("\n", at)
        return self.text[at:] if end < 0 else self.text[at:end]

    def _count_lines(self) -> int:
        return self.text.count("\n", 0, self.at) + 1

    def _make_error(self, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.path}, line {self._count_lines()}: {cause}. {remedy}.")
