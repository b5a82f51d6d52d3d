"""Definitions that a large table begins with. They let LaTeX see what fits, in any class and with no package."""

FIT = r"""% \gavebenchfit{N}{TABLE} takes the largest type in which TABLE fits the line, and the page less N lines.
\providecommand{\gavebenchfit}[2]{{%
  \dimen8=\dimexpr\textheight-#1\baselineskip\relax \linespread{1}\selectfont
  \def\shrinkto##1{\settowidth{\dimen4}{#2}\settoheight{\dimen6}{\raisebox{\depth}{#2}}%
    \ifdim\dimen4>\linewidth ##1\else\ifdim\dimen6>\dimen8 ##1\fi\fi
    \aboverulesep=0.4ex \belowrulesep=0.65ex\relax}%
  \shrinkto\small \shrinkto\footnotesize \shrinkto\scriptsize \shrinkto\tiny
  \mbox{#2}}}%"""

WIDE_FLOAT = r"""% A class for slides has no table*.
\ifcsname table*\endcsname\else\newenvironment{table*}{\csname table\endcsname}{\csname endtable\endcsname}\fi"""


def fitted(tabulars: list[list[str]], spacing: str, lines_left: int) -> list[str]:
    """The parts of a table, one below the other and all in one size of type."""
    lines = [rf"\gavebenchfit{{{lines_left}}}{{{spacing}%"]
    if len(tabulars) == 1:
        lines += tabulars[0]
    else:
        lines.append(r"\shortstack{%")
        for tabular in tabulars[:-1]:
            lines += [*tabular[:-1], tabular[-1] + r"\\[1ex]"]
        lines += [*tabulars[-1][:-1], tabulars[-1][-1] + "}"]
    return [*lines[:-1], lines[-1] + "}"]
