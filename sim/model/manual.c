#include "sim/model/manual.h"

#include <math.h>
#include <string.h>

#include "sim/base/suggest.h"
#include "sim/model/schema.h"

enum { MOST_TABLES = 64 };

typedef struct {
  size_t count;
  const schema *tables[MOST_TABLES];
} table_list;

// Adds a table and those inside it, each name once.
static void collect(table_list *list, const schema *table) {
  for (size_t k = 0; k < list->count; k++) {
    if (strcmp(list->tables[k]->name, table->name) == 0) {
      return;
    }
  }
  list->tables[list->count++] = table;
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    if (entry->table && list->count < MOST_TABLES) {
      collect(list, entry->table);
    }
  }
}

static void write_choices(FILE *out, const char *const *choices, unsigned kinds, const char *form,
                          const char *joint) {
  const char *before = "";
  for (unsigned k = 0; choices[k]; k++) {
    if (!kinds || (kinds & KIND(k))) {
      fprintf(out, "%s%s%s%s", before, form, choices[k], form);
      before = joint;
    }
  }
}

// As in "1e6" and "1e-9", where printf has "1e+06" and "1e-09".
static void write_number(FILE *out, double value) {
  if (isinf(value)) {
    fputs(value < 0 ? "`-math.huge`" : "`math.huge`", out);
    return;
  }
  char text[32];
  snprintf(text, sizeof text, "%g", value);
  const char *exponent = strchr(text, 'e');
  if (exponent) {
    fprintf(out, "%.*se%s%s", (int)(exponent - text), text, exponent[1] == '-' ? "-" : "",
            exponent + 2 + (exponent[2] == '0'));
  } else {
    fputs(text, out);
  }
}

static void write_default(FILE *out, const field *entry) {
  if (entry->required || entry->otherwise) {
    fputs(entry->required ? "required" : entry->otherwise, out);
  } else if (entry->type == FIELD_NUMBER) {
    write_number(out, entry->initial);
  } else if (entry->type == FIELD_CHOICE) {
    fprintf(out, "`%s`", entry->choices[(size_t)entry->initial]);
  } else if (entry->type == FIELD_FLAG) {
    fputs(entry->initial != 0 ? "`true`" : "`false`", out);
  }
}

static void write_range(FILE *out, const field *entry) {
  if (entry->type == FIELD_NUMBER) {
    fputs(entry->or_zero ? "0, or " : "", out);
    write_number(out, entry->low);
    fputs(" to ", out);
    write_number(out, entry->high);
    fputs(entry->whole ? ", whole" : "", out);
  } else if (entry->type == FIELD_CHOICE) {
    write_choices(out, entry->choices, 0, "`", ", ");
  } else if (entry->table) {
    fprintf(out, "[%s](#%s)", entry->table->name, entry->table->name);
    if (entry->type == FIELD_PARTS) {
      fprintf(out, ", 1 to %d", MOST_PARTS);
    }
  } else {
    fputs(field_range(entry).text, out);
  }
}

// Names the kinds that take a field or, where that is shorter, those that do not.
static void write_kinds(FILE *out, const char *const *choices, unsigned kinds) {
  unsigned others = 0;
  int surplus = 0;
  for (unsigned k = 0; choices[k]; k++) {
    others |= KIND(k) & ~kinds;
    surplus += kinds & KIND(k) ? 1 : -1;
  }
  fputs(surplus > 1 && others ? " Not for " : " For ", out);
  write_choices(out, choices, surplus > 1 && others ? others : kinds, "`", ", ");
  fputc('.', out);
}

static void write_meaning(FILE *out, const schema *table, const field *entry) {
  fprintf(out, "%s.", entry->help);
  if (entry->kinds) {
    write_kinds(out, table->fields->choices, entry->kinds);
  }
  fputs(entry->live ? " Live." : "", out);
}

// The first of the `list` that has the same fields as `table`.
static const schema *first_alike(const table_list *list, const schema *table) {
  size_t k = 0;
  while (list->tables[k]->fields != table->fields) {
    k++;
  }
  return list->tables[k];
}

static void write_section(FILE *out, const schema *table, const schema *alike) {
  fprintf(out, "## %s\n\n%s\n\n", table->name, table->help);
  if (alike != table) {
    fprintf(out, "Its fields are those of [%s](#%s).\n", alike->name, alike->name);
    return;
  }
  fputs("| Field | Default | Range | Meaning |\n|---|---|---|---|\n", out);
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    fprintf(out, "| `%s` ", entry->name);
    if (entry->unit && entry->unit[0]) {
      fprintf(out, "(%s) ", entry->unit);
    }
    fputs("| ", out);
    write_default(out, entry);
    fputs(" | ", out);
    write_range(out, entry);
    fputs(" | ", out);
    write_meaning(out, table, entry);
    fputs(" |\n", out);
  }
}

static const char preface[] =
    "# Scenario fields\n\n"
    "`ptcsim fields` prints this page. [Writing scenarios](scenarios.md) explains how the tables\n"
    "fit together, and the [glossary](glossary.md) defines the terms.\n\n"
    "- A range includes its ends.\n"
    "- `sim:set` may change a field that is marked *Live* during a run.\n"
    "- Some fields are only for certain values of their table's `kind`, `model` or `mode`. A load\n"
    "  refuses the other fields, and any other table ignores them.\n"
    "- In a default, (`article`: x) means that it is x with `controller.belief = \"article\"`.\n"
    "- `false` in place of a table or a function is the same as leaving it out.\n";

bool manual_write(FILE *out, const char *name, fault *error) {
  table_list list = {0};
  collect(&list, &scenario_schema);
  suggestion hint = {.word = name};
  fputs(name ? "" : preface, out);
  for (size_t k = 0; k < list.count; k++) {
    if (!name) {
      fputc('\n', out);
      write_section(out, list.tables[k], first_alike(&list, list.tables[k]));
    } else if (strcmp(name, list.tables[k]->name) == 0) {
      write_section(out, list.tables[k], list.tables[k]);
      return true;
    } else {
      suggestion_offer(&hint, list.tables[k]->name);
    }
  }
  return !name || bad_input(error, "there is no table \"%s\"%s", name,
                            hint.text[0] ? hint.text : "; ptcsim fields lists them all");
}

static void write_type(FILE *out, const field *entry) {
  static const char *const simple[] = {[FIELD_NUMBER] = "number",
                                       [FIELD_FLAG] = "boolean",
                                       [FIELD_TEXT] = "string",
                                       [FIELD_REFERENCE] = "string",
                                       [FIELD_CURVE] = "number[][]"};
  if (entry->type == FIELD_CHOICE) {
    write_choices(out, entry->choices, 0, "\"", "|");
  } else if (entry->type == FIELD_PARTS) {
    fprintf(out, "table<string, ptcsim.%s>", entry->table->name);
  } else if (entry->type == FIELD_TABLE) {
    fprintf(out, "ptcsim.%s|false", entry->table->name);
  } else {
    fputs(entry->lua_type ? entry->lua_type : simple[entry->type], out);
  }
}

// Fields of one name, which differ by kind, share one annotation.
static void write_class(FILE *out, const schema *table) {
  fprintf(out, "\n--- %s\n---@class (exact) ptcsim.%s\n", table->help, table->name);
  const field *entry = NULL;
  for (size_t k = 0; (entry = schema_field(table, k)); k++) {
    fputs("--- ", out);
    if (entry->unit && entry->unit[0]) {
      fprintf(out, "(%s) ", entry->unit);
    }
    write_meaning(out, table, entry);
    fputc('\n', out);
    const field *next = schema_field(table, k + 1);
    if (!next || strcmp(next->name, entry->name) != 0) {
      fprintf(out, "---@field %s%s ", entry->name, entry->required && !entry->kinds ? "" : "?");
      write_type(out, entry);
      fputc('\n', out);
    }
  }
}

void manual_write_types(FILE *out) {
  table_list list = {0};
  collect(&list, &scenario_schema);
  fputs("---@meta\n"
        "-- LuaLS types of a scenario's tables: the output of `ptcsim fields --types`.\n"
        "-- luacheck: no max line length\n",
        out);
  for (size_t k = 0; k < list.count; k++) {
    write_class(out, list.tables[k]);
  }
}
