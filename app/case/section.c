#include "case/section.h"

#include "case/text.h"

bool section_require(const section_reader *reader, case_key key, const char *fault)
{
    const document_section *section = reader->section;
    if (section->by_key[key]) return true;
    return !section->is_misspelt[key] && REFUSE(reader->values->book, section->place, "%s", fault);
}

/* A section that a setting adds by accident has a name close to another's. */
static const char *hint_at_other_name(const section_reader *reader)
{
    const section_list *list =
        reader->section->kind == SECTION_SIDE ? &reader->document->sides : &reader->document->walls;
    spelling guess = {.word = reader->section->name};
    const bool is_from_setting = !strncmp(reader->section->place.label, "--set", strlen("--set"));
    for (size_t i = 0; is_from_setting && list->sections[i] != reader->section; i++)
        spelling_offer(&guess, list->sections[i]->name);
    return spelling_hint(reader->values->book->pool, &guess, "");
}

bool section_has_choice(const document_section *section, key_choice choice)
{
    for (case_key key = 0; key < KEY_COUNT; key++)
        if (key_table[key].choice == choice && (section->by_key[key] || section->is_misspelt[key]))
            return true;
    return false;
}

case_key section_choose(const section_reader *reader, key_choice choice, const char *what, const char *keys)
{
    const document_section *section = reader->section;
    notebook *book = reader->values->book;
    case_key found = KEY_COUNT;
    const char *owner = section->kind == SECTION_SIDE ? "side" : "wall";
    for (case_key key = 0; key < KEY_COUNT; key++) {
        if (key_table[key].choice != choice) continue;
        if (!section->by_key[key]) continue;
        if (found != KEY_COUNT && keys_conflict(found, key)) {
            notes_add(book, EMARCH_MISTAKE, section->by_key[key]->place,
                      "it does not go with '%s': a %s has one kind of %s", key_table[found].name, owner,
                      what);
            return KEY_COUNT;
        }
        found = key;
    }
    if (found == KEY_COUNT && !section_has_choice(section, choice))
        notes_add(book, EMARCH_MISTAKE, section->place, "the %s '%s' has no %s; give it %s%s", owner,
                  text_excerpt(book->pool, section->name, strlen(section->name)), what, keys,
                  hint_at_other_name(reader));
    return found == KEY_COUNT ? KEY_COUNT : key_table[found].kind;
}
