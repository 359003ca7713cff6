// The protocol's own operations in YANG, without which the library cannot form or read them.
#pragma once

namespace lightpath::netconf {

// As much of RFC 6241 as we send, and as other modules refer to. The library would otherwise fetch
// the module from the device, and netconfd crashes when it is asked for this one a second time.
inline constexpr const char* kBaseModule = R"(module ietf-netconf {
  namespace "urn:ietf:params:xml:ns:netconf:base:1.0";
  prefix nc;
  revision 2011-06-01;
  extension get-filter-element-attributes;
  feature writable-running; feature candidate; feature confirmed-commit; feature rollback-on-error;
  feature validate; feature startup; feature url; feature xpath;

  typedef session-id-type { type uint32; }
  typedef session-id-or-zero-type { type uint32; }
  typedef edit-operation-type { type string; }
  grouping datastore { leaf running { type empty; } leaf candidate { type empty; } }
  grouping target { container target { uses datastore; } }
  grouping filter { anyxml filter { nc:get-filter-element-attributes; } }

  rpc get { input { uses filter; } output { anyxml data; } }
  rpc get-config {
    input { container source { uses datastore; } uses filter; }
    output { anyxml data; }
  }
  rpc edit-config { input { uses target; leaf error-option { type string; } anyxml config; } }
  rpc copy-config { input { uses target; } }
  rpc lock { input { uses target; } }
  rpc unlock { input { uses target; } }
  rpc validate { input { container source { uses datastore; } } }
  rpc commit;
  rpc discard-changes;
  rpc close-session;
  rpc kill-session { input { leaf session-id { type session-id-type; } } }
})";

// RFC 5277 has no module, and not every device supplies one.
inline constexpr const char* kSubscriptionModule = R"(module notifications {
  namespace "urn:ietf:params:xml:ns:netconf:notification:1.0";
  prefix n;
  rpc create-subscription { input { leaf stream { type string; } } }
})";

}  // namespace lightpath::netconf
