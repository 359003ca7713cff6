// A plug-in for netconfd, which raises no alarms by itself. See lightpath-test.yang.
#include <err.h>
#include <libxml/xmlstring.h>
#include <stdlib.h>
#include <string.h>

// The others need this one first.
#include "procdefs.h"
//
#include "agt.h"
#include "agt_not.h"
#include "agt_rpc.h"
#include "ncx.h"
#include "ncxmod.h"
#include "obj.h"
#include "val.h"
#include "val_util.h"

// It looks into choices and their cases, which may bear the name too.
static obj_template_t* find(obj_template_t* parent, const char* name) {
  for (obj_template_t* child = obj_first_child(parent); child; child = obj_next_child(child)) {
    if (child->objtype == OBJ_TYP_CHOICE || child->objtype == OBJ_TYP_CASE) {
      obj_template_t* found = find(child, name);
      if (found != NULL) return found;
    } else if (strcmp((const char*)obj_get_name(child), name) == 0) {
      return child;
    }
  }
  return NULL;
}

static val_value_t* child_of(agt_not_msg_t* message, val_value_t* parent, const char* name,
                             const char* text) {
  dlq_hdr_t* siblings = parent != NULL ? &parent->v.childQ : &message->payloadQ;
  val_value_t* child = (val_value_t*)dlq_lastEntry(siblings);
  if (child != NULL && strcmp((const char*)child->name, name) == 0) return child;

  obj_template_t* kind = find(parent != NULL ? parent->obj : message->notobj, name);
  if (kind == NULL) errx(1, "the notification has no %s", name);
  child = val_new_value();
  val_init_from_template(child, kind);
  if (text != NULL && val_set_simval_obj(child, kind, (const xmlChar*)text) != NO_ERR)
    errx(1, "%s cannot be %s", name, text);
  if (parent != NULL) {
    val_add_child(child, parent);
  } else {
    agt_not_add_to_payload(message, child);
  }
  return child;
}

static status_t notify(ses_cb_t* session, rpc_msg_t* request, xml_node_t* method) {
  (void)session;
  (void)method;
  val_value_t* input = val_get_first_child(request->rpc_input);
  agt_not_msg_t* message = agt_not_new_notification(ncx_find_any_object(VAL_STR(input)));
  while ((input = val_get_next_child(input)) != NULL) {
    char* path = strdup((const char*)VAL_STR(input));
    char* text = path;
    char* rest = strsep(&text, "=");
    for (val_value_t* parent = NULL; rest != NULL;) {
      const char* name = strsep(&rest, "/");
      parent = child_of(message, parent, name, rest == NULL ? text : NULL);
    }
    free(path);
  }
  agt_not_queue_notification(message);
  return NO_ERR;
}

status_t y_lightpath_test_init(const xmlChar* name, const xmlChar* revision) {
  const status_t loaded =
      ncxmod_load_module(name, revision, &agt_get_profile()->agt_savedevQ, NULL);
  if (loaded != NO_ERR) return loaded;
  return agt_rpc_register_method(name, (const xmlChar*)"notify", AGT_RPC_PH_INVOKE, notify);
}

status_t y_lightpath_test_init2(void) { return NO_ERR; }

void y_lightpath_test_cleanup(void) {}
