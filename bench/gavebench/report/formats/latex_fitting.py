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


def fitted(tabulars: list[str], spacing: str, free_lines: int) -> str:
    """Set the parts of a table one below the other, in the largest type that leaves `free_lines` of the page free."""
    content = "\\\\[1ex]\n".join(tabulars)
    if len(tabulars) > 1:
        content = f"\\shortstack{{%\n{content}}}"
    return f"\\gavebenchfit{{{free_lines}}}{{{spacing}%\n{content}}}"
