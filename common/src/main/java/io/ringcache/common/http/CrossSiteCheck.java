package io.ringcache.common.http;

import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;

/**
 * Spots a change that a browser asks for on behalf of another site's page. Bodies of any
 * Content-Type are accepted, so without this any page could write to a cache on localhost.
 */
final class CrossSiteCheck {
  private CrossSiteCheck() {}

  static boolean isForeignChange(Request request) {
    String method = request.getMethod();
    if (method.equals("GET") || method.equals("HEAD") || method.equals("OPTIONS")) {
      return false;
    }
    HttpFields headers = request.getHeaders();
    String site = headers.get("Sec-Fetch-Site");
    if (site != null) {
      return !site.equals("same-origin") && !site.equals("none");
    }
    String origin = headers.get(HttpHeader.ORIGIN);
    if (origin == null) {
      return false;
    }
    String host = headers.get(HttpHeader.HOST);
    return !origin.equalsIgnoreCase("http://" + host)
        && !origin.equalsIgnoreCase("https://" + host);
  }
}
