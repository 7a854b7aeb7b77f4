package io.ringcache.cli.protocols;

import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;

/** Makes commands from templates, in which {@code {a,b}} stands for one of its choices. */
final class RandomCommands {
  private static final Pattern INNERMOST_CHOICE = Pattern.compile("\\{([^{}]*)}");

  final long seed = Long.getLong("seed", new Random().nextLong());

  private final Random random = new Random(seed);

  String roll(List<String> templates) {
    String text = templates.get(random.nextInt(templates.size()));
    while (text.contains("{")) {
      text =
          INNERMOST_CHOICE
              .matcher(text)
              .replaceAll(
                  found -> {
                    String[] choices = found.group(1).split(",", -1);
                    return choices[random.nextInt(choices.length)];
                  });
    }
    return text;
  }
}
