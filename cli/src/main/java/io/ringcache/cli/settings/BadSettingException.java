package io.ringcache.cli.settings;

import io.ringcache.common.text.Printable;

/** A setting that cannot be used. The message is one line that starts with its name. */
public final class BadSettingException extends RuntimeException {
  private static final long serialVersionUID = 1;

  BadSettingException(Setting<?> setting, String problem) {
    super(setting.name() + " (" + setting.flag() + "): " + Printable.of(problem));
  }
}
