#define _GNU_SOURCE /* strcasestr */
#include "case/keys.h"

#include "case/text.h"

#include <stdio.h>
#include <strings.h>

enum {
    HEAT = 1 << EMARCH_HEAT,
    UNSTEADY_FLOWS = 1 << EMARCH_STOKES | 1 << EMARCH_NAVIER_STOKES,
    MODIFIED = 1 << EMARCH_MODIFIED_HELMHOLTZ | 1 << EMARCH_MODIFIED_STOKES,
    MARCHED = HEAT | UNSTEADY_FLOWS,
    FLOWS = UNSTEADY_FLOWS | 1 << EMARCH_MODIFIED_STOKES,
    ALL = MARCHED | MODIFIED,
    SCALARS = ALL & ~FLOWS
};

const char *const section_names[SECTION_COUNT] = {"problem", "parameters", "time",    "space",
                                                  "output",  "probes",     "boundary"};

const key_facts key_table[KEY_COUNT] = {
    [KEY_EQUATION] = {"equation", SECTION_PROBLEM, ALL, .aliases = " type pde model "},
    [KEY_DIFFUSIVITY] = {"diffusivity", SECTION_PROBLEM, HEAT, .aliases = " conductivity diffusion kappa k "},
    [KEY_VISCOSITY] = {"viscosity", SECTION_PROBLEM, UNSTEADY_FLOWS, .aliases = " nu mu "},
    [KEY_ALPHA] = {"alpha", SECTION_PROBLEM, MODIFIED, .aliases = ""},
    [KEY_INITIAL] = {"initial", SECTION_PROBLEM, MARCHED, .aliases = " u0 ic "},
    [KEY_SOURCE] = {"source", SECTION_PROBLEM, ALL, .aliases = " force forcing rhs f "},
    [KEY_ADVECTION] = {"advection", SECTION_PROBLEM, HEAT, .aliases = " convection wind "},
    [KEY_EXACT] = {"exact", SECTION_PROBLEM, ALL, .aliases = " solution "},
    [KEY_EXACT_PRESSURE] = {"exact_pressure", SECTION_PROBLEM, FLOWS, .aliases = " pressure "},
    [KEY_X] = {"x", SECTION_BOUNDARY, ALL, "", CHOICE_SHAPE, KEY_X},
    [KEY_Y] = {"y", SECTION_BOUNDARY, ALL, "", CHOICE_SHAPE, KEY_X},
    [KEY_CIRCLE] = {"circle", SECTION_BOUNDARY, ALL, " radius centre center disc disk ", CHOICE_SHAPE,
                    KEY_CIRCLE},
    [KEY_POINTS] = {"points", SECTION_BOUNDARY, ALL, " file ", CHOICE_SHAPE, KEY_POINTS},
    [KEY_POLYGON] = {"polygon", SECTION_BOUNDARY, ALL, " rectangle vertices corners ", CHOICE_SHAPE,
                     KEY_POLYGON},
    [KEY_ROUNDING] = {"rounding", SECTION_BOUNDARY, ALL, " fillet ", CHOICE_SHAPE, KEY_POLYGON},
    [KEY_PANELS] = {"panels", SECTION_BOUNDARY, ALL, .aliases = ""},
    [KEY_VALUE] = {"value", SECTION_BOUNDARY, SCALARS, " temperature dirichlet u ", CHOICE_CONDITION,
                   KEY_VALUE},
    [KEY_VELOCITY] = {"velocity", SECTION_BOUNDARY, FLOWS, " speed ", CHOICE_CONDITION, KEY_VELOCITY},
    [KEY_FLUX] = {"flux", SECTION_BOUNDARY, SCALARS, " neumann insulated q ", CHOICE_CONDITION, KEY_FLUX},
    [KEY_TRANSFER] = {"transfer", SECTION_BOUNDARY, SCALARS, " robin h ", CHOICE_CONDITION, KEY_FLUX},
    [KEY_AMBIENT] = {"ambient", SECTION_BOUNDARY, SCALARS, "", CHOICE_CONDITION, KEY_FLUX},
    [KEY_START] = {"start", SECTION_TIME, MARCHED, .aliases = " begin t0 "},
    [KEY_END] = {"end", SECTION_TIME, MARCHED, .aliases = " stop final duration t_end tmax t "},
    [KEY_DT] = {"dt", SECTION_TIME, MARCHED, .aliases = " step steps timestep time_step "},
    [KEY_SCHEME] = {"scheme", SECTION_TIME, MARCHED, .aliases = " order method "},
    [KEY_SPACING] = {"spacing", SECTION_SPACE, ALL, .aliases = " h dx resolution "},
    [KEY_TOLERANCE] = {"tolerance", SECTION_SPACE, ALL, .aliases = " eps "},
    [KEY_SUBDIVISION] = {"subdivision", SECTION_SPACE, ALL, .aliases = ""},
    [KEY_SNAPSHOTS] = {"snapshots", SECTION_OUTPUT, ALL, .aliases = " frames "},
    [KEY_CHECKPOINT_EVERY] = {"checkpoint_every", SECTION_OUTPUT, ALL, .aliases = ""},
    [KEY_CHECKPOINTS_KEPT] = {"checkpoints_kept", SECTION_OUTPUT, ALL, .aliases = ""},
    [KEY_PROBES_EVERY] = {"probes_every", SECTION_OUTPUT, ALL, .aliases = ""},
    [KEY_PICTURES] = {"pictures", SECTION_OUTPUT, ALL, .aliases = " images plots "},
};

case_key key_find(section_kind section, const char *word)
{
    case_key key = 0;
    while (key < KEY_COUNT &&
           (key_table[key].section != section || strcasecmp(key_table[key].name, word) != 0))
        key++;
    return key;
}

case_key key_guess(section_kind section, const char *word)
{
    char spaced[32];
    const bool may_be_alias = snprintf(spaced, sizeof spaced, " %s ", word) < (int)sizeof spaced;
    spelling guess = {.word = word};
    for (case_key key = 0; key < KEY_COUNT; key++) {
        if (key_table[key].section != section) continue;
        if (may_be_alias && strcasestr(key_table[key].aliases, spaced)) return key;
        spelling_offer(&guess, key_table[key].name);
    }
    return guess.best ? key_find(section, guess.best) : KEY_COUNT;
}

const char *key_hint(memory_pool *pool, section_kind section, const char *word)
{
    for (section_kind other = 0; other < SECTION_COUNT; other++)
        if (key_find(other, word) != KEY_COUNT)
            return pool_format(pool, "; it belongs in [%s%s]", section_names[other],
                               other == SECTION_BOUNDARY ? " NAME" : "");
    const case_key meant = key_guess(section, word);
    if (meant != KEY_COUNT) return pool_format(pool, "; did you mean '%s'?", key_table[meant].name);
    const char *list = NULL;
    for (case_key key = 0; key < KEY_COUNT; key++)
        if (key_table[key].section == section)
            list = pool_format(pool, "%s%s %s", list ? list : "; its keys are", list ? "," : "",
                               key_table[key].name);
    return list;
}

bool key_is_used(case_key key, emarch_equation equation)
{
    return key_table[key].equations >> equation & 1;
}

bool keys_conflict(case_key a, case_key b)
{
    return key_table[a].choice != CHOICE_NONE && key_table[a].choice == key_table[b].choice &&
           key_table[a].kind != key_table[b].kind;
}
