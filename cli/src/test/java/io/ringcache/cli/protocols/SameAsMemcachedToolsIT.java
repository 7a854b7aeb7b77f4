package io.ringcache.cli.protocols;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Random commands get the replies that the real memcached gives. */
class SameAsMemcachedToolsIT {
  private static final int COMMANDS = 6000;
  private static final Pattern TTL = Pattern.compile(" t(\\d+)");

  /**
   * A "|" ends a line. Counters have keys of their own, as memcached pads one that shrinks with
   * spaces, which would show in a get. It also ignores the T of an ma that makes a counter longer.
   */
  private static final List<String> TEMPLATES =
      """
      {get,gets} @key {,@key,@key @key}
      {gat,gats} {@ttl,0,x} @key {,@key}
      {set,set,add,replace,append,prepend} @key {0,7,4294967295} @exptime {2@noreply|ab,0@noreply|}
      cas @key 1 @exptime 1 @token@noreply|c
      touch @key @exptime@noreply
      delete {@key,@counter}{, 0}@noreply
      set @counter 3 {0,@ttl} {1|5,2|10,1|x,20|18446744073709551615}
      {incr,decr} @counter {1,7,18446744073709551615,-1,x}
      mg @key {,v} {,f} {,s} {,c} {,t} {,q} {,u} {,,T@ttl,T0}
      mg @key {v v,T@ttl t,Tx,!}
      ms @key 2 {,k} {,Oab} {,q} {,F9} {,T@exptime} {,,MS,ME,MR,MA,MP} {,,C@token}|cd
      md @key {,k} {,Oab} {,q} {,C@token}
      ma @counter {,v} {,D9} {,,N0 J3,N@ttl} {,MI,MD,M+,M-,MD T@ttl} {,t}
      {bogus,get,touch @key,incr @counter,delete @key 5,verbosity 0,stats x}
      """
          .replace("@key", "k{0,1,2}")
          .replace("@counter", "n{0,1}")
          .replace("@noreply", "{,,, noreply}")
          .replace("@exptime", "{0,0,@ttl,-1,2592001}")
          .replace("@ttl", "{1,2,3}000")
          .replace("@token", "{CURRENT,CURRENT,999999999}")
          .lines()
          .toList();

  @Test
  void theRepliesAreThoseOfMemcached(@TempDir Path folder) throws IOException {
    RandomCommands dice = new RandomCommands();
    try (Ports ports = new Ports();
        TwoMasters cluster = new TwoMasters(folder)) {
      int port = ports.reserve();
      try (Program server =
              new Program(folder, "memcached", "-u", "nobody", "-l", "127.0.0.1", "-p", port);
          RawConnection real = server.connect(port);
          RawConnection ours = RawConnection.to(cluster.memcached())) {

        for (int i = 0; i < COMMANDS; i++) {
          String command = dice.roll(TEMPLATES);
          assertThat(reply(ours, command))
              .as("%s (replay with -Dseed=%d)", command, dice.seed)
              .isEqualTo(reply(real, command));
        }
      }
    }
  }

  /** The lines of the reply, with tokens hidden and ttls rounded to the steps that are used. */
  private static List<String> reply(RawConnection server, String command) throws IOException {
    String sent = command;
    if (command.contains("CURRENT")) {
      String found = server.ask("mg " + command.split(" ", -1)[1] + " c");
      sent =
          command.replace("CURRENT", found.equals("EN") ? "1" : found.substring("HD c".length()));
    }
    server.send(sent.replace("|", "\r\n"), "mn");
    return server.linesBefore("MN").stream()
        .map(line -> line.replaceAll(" c\\d+", " c#").replaceAll("^(VALUE( \\S+){3}) \\d+", "$1 #"))
        .map(
            line ->
                TTL.matcher(line)
                    .replaceAll(it -> " t~" + (Long.parseLong(it.group(1)) + 500) / 1000))
        .toList();
  }
}
