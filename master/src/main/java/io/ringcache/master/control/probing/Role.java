package io.ringcache.master.control.probing;

/** Both masters serve clients. The role only says who may make views. */
public enum Role {
  STANDBY,
  CANDIDATE,
  PRIMARY
}
