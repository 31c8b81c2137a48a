// The daemon's advice names commands. These are the same steps in the console.

/** @type {[RegExp, string][]} */
const STEPS = [
    [/ with: twicctl list import \S+ FILE/, ' under Site, Lists.'],
    [/ with: twicctl list source list/, ' under Site, Lists.'],
    [/(?: with| from): twicctl trust (?:add FILE|list)/, ' under Site, Trust.'],
    [/ with: twicctl zone (?:add NAME|list)/, ' under Site, Zones.'],
    [/ with: twicctl reader list/, ' under Site, Readers.'],
    [/ with: twicctl (?:user|token) list/, ' under Site, Accounts.'],
    [/ with: twicctl alert list/, ' on the Now page.'],
    [/ with: twicctl card set CARD --scan FILE/, ' under Register, Bar code.'],
    [/ with: twicctl card set CARD --name NAME/, ' now, or later with Edit on the worker’s page.'],
    [/: twicctl card unlock \S+/, ', choose Unlock on the worker’s page.'],
    [/: twicctl card suspend CARD/, ', choose Suspend on the worker’s page.'],
    [/found: twicctl card resume CARD/, 'found, choose Card found on the worker’s page.'],
    [/: twicctl card resume CARD/, ', choose Resume on the worker’s page.'],
    [/ with `twicctl card import`/, ' on the Register page'],
    [/Run: twicctl list update --now.*/, 'Under Site, Lists, upload it or see that its source is fetched.'],
    [/import it with --force/, 'check the box that accepts a shorter list'],
    [/add --replace/, 'check the box that replaces what is on file'],
];

/** @param {string} text */
export function withConsoleSteps(text) {
    return STEPS.reduce((result, [command, step]) => result.replace(command, step), text);
}
