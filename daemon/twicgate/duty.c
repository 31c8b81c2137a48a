#include "twicgate/duty.h"

static void explain(const struct duty *duty, const struct gate_config *config, struct choice choice,
                    struct verdict *why)
{
    char allowed[MODES_TEXT_SIZE];

    modes_format(duty->allowed, allowed);
    if (!verdict_ok(&duty->verdict))
        *why = duty->verdict;
    else if (choice.takes_numbers)
        refuse(why, REASON_MODE_NOT_ALLOWED, "This gate takes no chip now. Show the card to the guard.");
    else if (config->mode >= 0 && duty->allowed & MODE(config->mode))
        refuse(why, REASON_MODE_NOT_ALLOWED, "Mode %d needs a chip to answer a challenge.", config->mode);
    else if (config->mode >= 0)
        refuse(why, REASON_MODE_NOT_ALLOWED,
               "This reader is set to mode %d, and MARSEC %d allows only %s here. Use another gate.",
               config->mode, duty->marsec, allowed);
    else
        refuse(why, REASON_MODE_NOT_ALLOWED,
               "This reader can do none of the modes that MARSEC %d allows here (%s). Use another gate.",
               duty->marsec, allowed);
}

/* Part 3, 8 item 20. */
struct choice duty_choose(const struct duty *duty, const struct gate_config *config, mode_set possible,
                          struct verdict *why)
{
    mode_set usable = verdict_ok(&duty->verdict) ? duty->allowed & gate_config_modes(config) & possible : 0;
    struct choice choice = {.mode = MODE_NONE};

    if (config->mode >= 0)
        usable &= MODE(config->mode);
    /* With no better mode it asks all the same, so that the daemon's no says what is wrong. */
    if (duty->has_profile && usable & MODES_WITH_CARD_AUTH)
        usable &= (mode_set)~MODES_WITH_CHUID;
    for (int mode = 1; mode < MODE_COUNT; mode++) {
        if (usable & MODE(mode) && (choice.mode == MODE_NONE || config->mode == MODE_HIGHEST))
            choice.mode = mode;
    }
    choice.takes_numbers = usable & MODE(0) && (config->mode != MODE_HIGHEST || choice.mode == MODE_NONE);
    if (choice.mode == MODE_NONE)
        explain(duty, config, choice, why);
    return choice;
}
