# shellcheck shell=bash
# Sourced by the scripts that must work on a fresh machine: the packages they need, and the build.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")

# Debian's and Ubuntu's names, by purpose.
declare -A packages=(
    [libraries]="libicu-dev libsqlite3-dev libzstd-dev libpcre2-dev libxxhash-dev libarchive-dev
                 zlib1g-dev libuchardet-dev libisal-dev libmicrohttpd-dev"
    [build]="gcc libc6-dev make cmake pkg-config"
    [test]="check python3 python3-pip python3-distributed sqlite3 unicode-data bzip2 xz-utils
            zstd lz4 zip groff-base zsh graphviz bible-kjv"
    [browser]="chromium"
    [deb]="dpkg-dev file"
    [abi]="abigail-tools"
    [cross]="gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user"
    [bench]="hyperfine time ripgrep ugrep codesearch jq"
    [sanitize]="clang libclang-rt-dev llvm"
    [lint]="git clang-format clang-tidy shellcheck flake8 mypy musl-tools"
)

heading() {
    printf '\n== %s\n' "$*"
}

fail() {
    echo "$(basename "$0"): $*" >&2
    exit 2
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "sudo is missing; run this as root, then try again: $*"
    fi
}

# Installs those of the named packages that are missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu. Going on as if these were installed: $*" >&2
        return
    fi
    local package missing=()
    for package; do
        # shellcheck disable=SC2016 # the format is dpkg's to expand
        [[ $(dpkg-query -Wf '<${db:Status-Status}>' "$package" 2>/dev/null) == *'<installed>'* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    heading "Installing ${missing[*]}"
    # One unreachable source fails the update, though the others may have all that we need.
    as_root apt-get -qq update || true
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq -o DPkg::Lock::Timeout=120 install --no-install-recommends "${missing[@]}" ||
        fail "could not install ${missing[*]}"
}

# Installs what is missing for the named purposes.
install_for() {
    local purpose names=
    for purpose; do names+=" ${packages[$purpose]}"; done
    # shellcheck disable=SC2086 # a list of words
    install_packages $names
}

# What use_sanitizers adds to CMake's options, and puts before the command that runs a program.
cmake_options=()
launcher=()

# use_sanitizers LIST
# shellcheck disable=SC2034 # for the scripts that source this
use_sanitizers() {
    # Optimised lightly, for build time, and with assertions on.
    cmake_options+=(-DCMAKE_C_COMPILER=clang "-DWH_SANITIZE=$1" -DCMAKE_BUILD_TYPE=Debug
        "-DCMAKE_C_FLAGS_DEBUG=-O1 -gline-tables-only")
    # Before LLVM 18 the sanitizers can crash at start-up where the kernel randomises addresses
    # widely. Some containers forbid turning that off.
    if setarch -R true 2>/dev/null; then launcher=(setarch -R); fi
    # LLVM 14 now and then misreads the thread-local block of a library that was loaded late, and
    # its leak check then crashes: https://github.com/google/sanitizers/issues/1322
    export ASAN_OPTIONS=intercept_tls_get_addr=0
    export UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS=halt_on_error=1
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
    # CMake heeds the variable only in a new folder, so one made by hand keeps its generator.
    if command -v ninja >/dev/null; then export CMAKE_GENERATOR=Ninja; fi
    cmake -S "$root" -B "$1" "${@:2}" >/dev/null
}

# build FOLDER [BUILD_OPTION...]: shows the compiler's output only when it fails.
build() {
    echo "Building in $1 ..."
    cmake --build "$1" --parallel "$(nproc)" "${@:2}" >"$1/build.log" 2>&1 && return
    grep -v '^\[[0-9 ]*[/%]' "$1/build.log" >&2
    fail "the build failed"
}
