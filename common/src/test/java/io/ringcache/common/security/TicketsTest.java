package io.ringcache.common.security;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TicketsTest {
  private final SteppedClock clock = new SteppedClock();
  private final Tickets tickets = new Tickets(clock);

  @Test
  void aNonceIsGoodOnceForAsLongAsItsTicketLives() {
    String ticket = tickets.issue();
    assertThat(tickets.redeem(ticket, "a")).isTrue();

    clock.millis += Tickets.LIFE_MILLIS - 1;
    assertThat(tickets.redeem(ticket, "b")).isTrue();
    assertThat(tickets.redeem(ticket, "a")).isFalse();

    clock.millis++;
    assertThat(tickets.redeem(tickets.issue(), "c")).isTrue();
    assertThat(tickets.redeem(ticket, "a")).isFalse();
    assertThat(tickets.redeem(ticket, "d")).isFalse();
  }

  @Test
  void aTicketOfAnotherProcessOrWithAnotherDateIsRefused() {
    assertThat(tickets.redeem(new Tickets(clock).issue(), "a")).isFalse();
    assertThat(tickets.redeem("9" + tickets.issue(), "a")).isFalse();
    assertThat(tickets.redeem("x.y", "a")).isFalse();
    assertThat(tickets.redeem("", "a")).isFalse();
  }
}
