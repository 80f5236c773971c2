package dev.ellzero.it.faults;

import java.util.Map;
import javax.security.auth.Subject;
import javax.security.auth.callback.CallbackHandler;
import org.apache.kafka.common.security.plain.PlainLoginModule;

/** The one class of a login jar: a login module that knows its password by itself. */
public final class VaultLogin extends PlainLoginModule {
  @Override
  public void initialize(
      Subject subject, CallbackHandler handler, Map<String, ?> shared, Map<String, ?> options) {
    super.initialize(
        subject,
        handler,
        shared,
        Map.of("username", "auditor", "password", SecuredBroker.PASSWORD));
  }
}
