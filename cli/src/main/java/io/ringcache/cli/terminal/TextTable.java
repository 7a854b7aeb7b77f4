package io.ringcache.cli.terminal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Rows in columns as wide as their widest cell. */
public final class TextTable {
  private static final int GAP = 2;

  private final List<List<StyledText>> rows = new ArrayList<>();
  private final List<Boolean> isRightAligned;

  /** A heading that starts with {@code >} is of figures, which are aligned to the right. */
  public TextTable(String... headings) {
    isRightAligned = Stream.of(headings).map(heading -> heading.startsWith(">")).toList();
    rows.add(
        Stream.of(headings)
            .map(text -> new StyledText(text.replace(">", ""), TextStyle.HEADING))
            .toList());
  }

  /** An empty cell is shown as a dash, so that the columns can still be told apart. */
  public void add(StyledText... cells) {
    rows.add(
        Stream.of(cells)
            .map(cell -> cell.text().isEmpty() ? StyledText.plain("-") : cell)
            .toList());
  }

  public void print(TerminalOutput out) throws IOException {
    int[] widths = IntStream.range(0, isRightAligned.size()).map(this::widthOf).toArray();
    for (List<StyledText> row : rows) {
      int owedSpaces = 0;
      for (int column = 0; column < widths.length; column++) {
        StyledText cell = row.get(column);
        int spare = widths[column] - cell.width();
        int before = isRightAligned.get(column) ? spare : 0;
        out.print(StyledText.plain(" ".repeat(owedSpaces + before)), cell);
        owedSpaces = spare - before + GAP;
      }
      out.line();
    }
  }

  private int widthOf(int column) {
    return rows.stream().mapToInt(row -> row.get(column).width()).max().orElseThrow();
  }
}
