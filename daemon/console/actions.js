// The daemon's advice as a button to the page where it is followed, or as a hint about the form at hand.

import { h, href } from './dom.js';

/** @typedef {(advice: Advice) => Child} Offer */

/** @param {string} label @param {string[]} page @returns {Offer} */
const link = (label, ...page) => () => h('a', { class: 'button', href: href(page) }, label);
/** @param {string} label @returns {Offer} */
const worker = (label) => (advice) => link(label, 'workers', advice.card || '')(advice);

/** @type {Record<string, Offer>} */
const ACTIONS = {
    alert_list: link('See the alerts', 'now'),
    allow_plain: () => 'If the network is to be trusted, check “Send without TLS”.',
    card_export: link('Export the workers', 'workers'),
    card_import: link('Import a roster', 'register', 'roster'),
    card_name: worker('Add the name'),
    card_resume: worker('Review the card'),
    card_scan: link('Scan its bar code', 'register', 'scan'),
    card_show: worker('See that worker'),
    card_suspend: worker('Suspend the worker'),
    card_unlock: worker('Unlock the card'),
    card_unretire: worker('See the old card'),
    choose_sheet: () => 'Choose it below.',
    force: () => 'If it is right all the same, check the box that says so.',
    grant_restore: worker('See that worker'),
    key_rotate: link('Change the key', 'site', 'key'),
    key_status: link('See the key', 'site', 'key'),
    list_import: link('Load the list', 'site', 'lists'),
    list_update: link('Update the lists', 'site', 'lists'),
    map_columns: () => 'Choose below what the columns hold.',
    notify_list: link('See the receivers', 'site', 'notices'),
    pin: () => 'Read the card again, and have the worker type it.',
    reader_list: link('See the readers', 'site', 'readers'),
    replace: () => 'To put this reading in its place, check the box that replaces what is on file.',
    source_list: link('See the sources', 'site', 'lists'),
    token_list: link('See the tokens', 'site', 'accounts'),
    trust_add: link('Add certificates', 'site', 'trust'),
    trust_list: link('See the certificates', 'site', 'trust'),
    user_list: link('See the accounts', 'site', 'accounts'),
    zone_add: link('Add a zone', 'site', 'zones'),
    zone_list: link('See the zones', 'site', 'zones'),
};

/**
 * @param {{advice?: Advice[]}} reply
 * @param {number} [warning] which of its warnings the advice is for; without it, its message
 */
export function actionsOf({ advice = [] }, warning) {
    const offers = advice.filter((each) => each.warning === warning && each.action in ACTIONS);
    return offers.map((each) => h('div', 'advice', ACTIONS[each.action](each)));
}
