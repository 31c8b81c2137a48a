# shellcheck shell=bash
# Sourced by the demo and the test scripts. Sets `root` to the top of the source tree.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# packages_for GROUP...: the packages under those headings of deploy/packages.
packages_for() {
    awk -v wanted=" $* " '
        /^#/ { next }
        /^\[/ { taking = index(wanted, " " substr($1, 2, length($1) - 2) " "); next }
        taking { for (i = 1; i <= NF; i++) print $i }' "$root/deploy/packages"
}

# Runs as root. Nothing here needs a system service, so none is started, and PostgreSQL gets no default cluster.
install_without_services() (
    set -e
    policy=/usr/sbin/policy-rc.d
    no_cluster=/etc/postgresql-common/createcluster.d/twicd-setup.conf
    temporary=("$no_cluster")
    trap 'rm -f "${temporary[@]}"' EXIT
    trap 'exit 130' HUP INT TERM
    umask 022
    if [ ! -e "$policy" ]; then
        temporary+=("$policy")
        printf '#!/bin/sh\nexit 101\n' >"$policy"
        chmod +x "$policy"
    fi
    mkdir -p "${no_cluster%/*}"
    echo 'create_main_cluster = false' >"$no_cluster"
    new_servers=()
    for server in nginx prometheus pgbouncer; do
        [ -e "/etc/init.d/$server" ] || new_servers+=("$server")
    done

    export DEBIAN_FRONTEND=noninteractive
    apt-get -qq update || echo "Some package lists could not be updated; trying with those at hand." >&2
    apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 install --no-install-recommends "$@" >/dev/null
    # They would otherwise listen on every address after the next boot.
    for server in "${new_servers[@]}"; do
        [ ! -e "/etc/init.d/$server" ] || update-rc.d "$server" disable
    done
)

# install_packages GROUP...: installs those that are missing, and needs no privilege when none is.
install_packages() {
    local package missing=() as_root=()

    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. deploy/packages lists what is needed." >&2
        return 0
    fi
    for package in $(packages_for "$@"); do
        [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) == ?i* ]] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0

    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    "${as_root[@]}" bash -c "$(declare -f install_without_services); install_without_services \"\$@\"" \
        bash "${missing[@]}"
}

# configure FOLDER [CMAKE OPTION...]: Ninja for a new folder; an existing one keeps its generator.
configure() {
    local folder=$1

    shift
    CMAKE_GENERATOR=Ninja cmake -S "$root" -B "$folder" --log-level=WARNING "$@" >/dev/null
}

# build FOLDER [CMAKE OPTION...]
build() {
    echo "Building in ${1#"$root"/}"
    configure "$@" && cmake --build "$1" --parallel "$(nproc)"
}
