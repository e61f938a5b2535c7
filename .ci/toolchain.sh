# Gets what it takes to build for another system. Sourced by .ci/run, .ci/cross and packaging/.
#
# Rust's own library for the target comes from rustup if it is already installed there. Otherwise
# Debian's Rust is unpacked into $TOOLCHAINS, which leaves the usual toolchain as it is.

TOOLCHAINS=${NERODE_TOOLCHAINS:-${XDG_CACHE_HOME:-$HOME/.cache}/nerode}
HOST=$(rustc -vV | sed -n 's/^host: //p')
AARCH64=aarch64-unknown-linux-gnu
WINDOWS=x86_64-pc-windows-gnu
MACOS=aarch64-apple-darwin

APT=(apt-get -qq -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300)

# Installs those of the Debian packages that are missing.
need_packages() {
    local package missing=() sudo=()
    for package; do
        dpkg-query -W -f '${Status}\n' "$package" 2> /dev/null | grep -x 'install ok installed' > /dev/null ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo)
    echo "installing ${missing[*]}" >&2
    # One source that is out of reach fails the update, though the others may have all that is needed.
    "${sudo[@]}" "${APT[@]}" update || true
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        "${APT[@]}" install -y --no-install-recommends "${missing[@]}" > /dev/null
}

# Unpacks Debian's compiler, the source of its library, and that library built for arm64.
unpack_debian_rust() (
    need_packages libedit2 libxml2 libz3-4 xz-utils
    echo "unpacking Debian's Rust into $TOOLCHAINS/rust" >&2
    mkdir -p "$TOOLCHAINS"
    work=$(mktemp -d "$TOOLCHAINS/partial.XXXXXX")
    trap 'rm -rf "$work"' EXIT
    cd "$work"

    # Lists of our own, so that the system need not take on a second architecture.
    mkdir -p lists/partial rust
    own=(-o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o APT::Sandbox::User=root
        -o APT::Architectures::=amd64 -o APT::Architectures::=arm64 -o Acquire::Languages=none)
    "${APT[@]}" "${own[@]}" update || true
    dependency() { apt-cache "${own[@]}" depends "$1" | grep -o "$2" | sed -n 1p; }
    shared=$(dependency libstd-rust-web-dev 'libstd-rust-web-[0-9.]\+')
    llvm=$(dependency "$shared" 'libllvm[0-9]\+')
    "${APT[@]}" "${own[@]}" download rustc-web rust-web-src "$shared" "$llvm" libstd-rust-web-dev{,:arm64}

    dpkg-deb --fsys-tarfile rust-web-src_*.deb | tar -x -C rust --wildcards '*/library/*' './usr/lib/*'
    rm rust-web-src_*.deb
    for package in *.deb; do dpkg-deb -x "$package" rust; done
    cat > rust/rustc << 'END'
#!/bin/sh
usr=${0%/*}/usr
LD_LIBRARY_PATH=$usr/lib:$usr/lib/x86_64-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} exec "$usr/bin/rustc" --sysroot "$usr" "$@"
END
    chmod +x rust/rustc
    rust/rustc -V >&2
    rm -rf "$TOOLCHAINS/rust"
    mv rust "$TOOLCHAINS/rust"
)

has_std() { [[ -d $("${RUSTC:-rustc}" --print target-libdir --target "$1") ]]; }

# Makes `cargo` in this shell able to compile Rust for a target.
use_rust_for() {
    has_std "$1" && return
    [[ -x $TOOLCHAINS/rust/rustc ]] || unpack_debian_rust
    # Building the library from source is not yet stable.
    export RUSTC=$TOOLCHAINS/rust/rustc RUSTC_BOOTSTRAP=1
    has_std "$1" || export CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
}

# Makes it able to build for one target, and sets $RUNNER to what runs the result here.
use_target() {
    use_rust_for "$1"
    RUNNER=
    case $1 in
        "$HOST") ;;
        "$AARCH64")
            need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
            RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
            export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
            export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=$RUNNER
            ;;
        "$WINDOWS") use_wine ;;
        *) echo "$1 can be built only on a system of that kind" >&2 && return 1 ;;
    esac
}

# Links the C library into programs, where the system has no stable one of its own.
use_static_linking() {
    case $1 in
        *-linux-* | *-msvc) export "CARGO_TARGET_$(tr a-z- A-Z_ <<< "$1")_RUSTFLAGS=-C target-feature=+crt-static" ;;
    esac
}

use_wine() {
    need_packages wine64 gcc-mingw-w64-x86-64-win32
    RUNNER=/usr/lib/wine/wine64
    export WINEPREFIX=$TOOLCHAINS/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LC_ALL=C.UTF-8
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=$RUNNER
    local library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -e $library ]] || { mkdir -p "$WINEPREFIX" && $RUNNER wineboot --init; }
    # Rust's library gets its random numbers from this one, which Wine 8 lacks.
    [[ -e $library ]] || x86_64-w64-mingw32-gcc -shared -o "$library" -x c - << 'END'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T len) { return RtlGenRandom(bytes, len); }
END
}
