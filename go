#!/usr/bin/env bash
# The one entry point for working on cellflow. `./go help` lists what it does.
set -euo pipefail
cd "$(dirname "$0")"

build_packages=(g++ cmake ninja-build pkg-config libzmq3-dev cppzmq-dev libprotobuf-dev protobuf-compiler
    libtomlplusplus-dev libcli11-dev libfmt-dev libspdlog-dev nlohmann-json3-dev libeigen3-dev libmuparser-dev
    libzstd-dev liblz4-dev zlib1g-dev libcpp-httplib-dev libjs-dygraphs libcctz-dev tzdata libsystemd-dev
    libmodbus-dev libmosquitto-dev libzip-dev libexpat1-dev libsodium-dev pybind11-dev python3-dev python3-numpy)
test_packages=(doctest-dev python3 python3-zmq python3-protobuf python3-fluids python3-selenium
    chromium chromium-driver python3-pymodbus python3-serial-asyncio mbpoll mosquitto mosquitto-clients openssl
    python3-openpyxl zstd python3-pandas python3-matplotlib git python3-pip python3-venv python3-wheel)
lint_packages=(clang-format clang-tidy shellcheck flake8 mypy)
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
python=/usr/bin/python3  # the one that Debian's packages are for

say() { printf '== %s\n' "$*" >&2; }

# Installs those of these Debian packages that are missing. Elsewhere, lists them and lets CMake look.
need() {
    if ! command -v apt-get >/dev/null; then
        say "this is not Debian; you need your system's equivalents of: $*"
        return
    fi
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -x installed >/dev/null || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    say "installing ${missing[*]}"
    if ! { "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"; } >&2; then
        say "could not install them; as root, run: apt-get install ${missing[*]}"
        exit 1
    fi
}

# configure FOLDER [OPTION...]
configure() {
    local generator=()
    [[ -f $1/CMakeCache.txt ]] || ! command -v ninja >/dev/null || generator=(-G Ninja)
    cmake -S . -B "$1" "${generator[@]}" "${@:2}" --log-level=WARNING >&2
}

# compile FOLDER TARGET...
compile() { cmake --build "$1" --parallel "$jobs" --target "${@:2}" >&2; }

go_needs() { need "${build_packages[@]}"; }

go_build() {
    go_needs
    configure build
    compile build all
}

go_demo() {
    go_build
    CELLFLOW=build/bin/cellflow exec config/demo/run "$@"
}

# build_tests FOLDER [OPTION...]
build_tests() {
    need "${build_packages[@]}" "${test_packages[@]}"
    configure "$@" -DCELLFLOW_TESTS=ON
    compile "$1" all tests
}

go_test() {
    build_tests build
    ctest --test-dir build --parallel "$jobs" --output-on-failure --no-tests=error "$@"
}

go_docs() {
    build_tests build
    CELLFLOW_REWRITE_DOCS=1 build/tests/bin/project_tests --test-case='*reference tables*'
}

# The fixtures from earlier releases stay as they were made.
sources() { find conversions proto plugins tasks config tests -not -path 'tests/compatibility/[0-9]*' -type f \( "$@" \) -print0; }

go_format() {
    need clang-format
    sources -name '*.[ch]pp' | xargs -0 clang-format -i
}

go_lint() {
    need "${build_packages[@]}" "${test_packages[@]}" "${lint_packages[@]}" libbenchmark-dev
    say "clang-format, shellcheck, flake8"
    sources -name '*.[ch]pp' | xargs -0 clang-format --dry-run --Werror
    shellcheck go .ci/run config/demo/run
    sources -name '*.py' | xargs -0 "$python" -m flake8

    # clang-tidy cannot read GCC's precompiled header.
    configure build-lint -DCELLFLOW_TESTS=ON -DCELLFLOW_TOOLS=ON -DCELLFLOW_WERROR=ON \
        -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
    compile build-lint generated_sources
    say "clang-tidy"
    if ! run-clang-tidy -quiet -j "$jobs" -p build-lint -extra-arg=-w '^(?!.*(\.pb\.cc|support/main\.cpp)$)' >build-lint/tidy.log 2>&1; then
        grep -vE '^clang-tidy|warnings? generated' build-lint/tidy.log >&2
        exit 1
    fi
    say "the compiler with warnings as errors, and mypy"
    "$python" -B tests/project/type_check.py build-lint/compile_commands.json "$jobs"
    "$python" -m mypy --strict --ignore-missing-imports --cache-dir build-lint/mypy config tasks/python/setup.py
    "$python" -m mypy --strict --cache-dir build-lint/mypy tasks/python/cellflow
}

go_sanitize() {
    build_tests build-sanitize -DCMAKE_BUILD_TYPE=Sanitize
    ctest --test-dir build-sanitize --parallel "$jobs" --output-on-failure "$@"
}

go_fuzz() {
    need "${build_packages[@]}" doctest-dev clang libclang-rt-dev
    configure build-fuzz -DCMAKE_BUILD_TYPE=Fuzz -DCMAKE_CXX_COMPILER=clang++ -DCELLFLOW_TESTS=ON
    compile build-fuzz fuzzer
    "$python" -B tests/fuzz/run.py build-fuzz "$@"
}

go_soak() {
    build_tests build
    "$python" -B tests/system/soak.py build "$@"
}

go_bench() {
    need libbenchmark-dev time
    need "${build_packages[@]}" "${test_packages[@]}"
    configure build -DCELLFLOW_TESTS=ON -DCELLFLOW_TOOLS=ON
    compile build all benchmarks python_classes
    "$python" -B tests/bench/run.py build "$@"
}

go_package() {
    need dpkg-dev file
    go_build
    cpack --config build/CPackConfig.cmake -B build >&2
    ls build/cellflow_*.deb
}

go_help() {
    cat <<'END'
usage: ./go COMMAND

  demo [--loop]      build, then run the demo cell on a synthetic test cycle
  build              build build/bin/cellflow and the Python module in build/python
  needs              only install the packages that a build needs
  test [CTEST...]    build and run the tests
  lint               check format, lint and types; `format` mends the format
  docs               rewrite the docs' reference tables from the declarations
  sanitize           run the tests under ASan and UBSan
  fuzz [SECONDS]     fuzz each parser, for ten minutes by default
  soak [SECONDS]     32 meters at 1 kHz under every kind of fault, for ten minutes by default
  bench              measure beside each peer, and print the ratios
  package            build a .deb

Each installs the Debian packages that it lacks, through sudo when you are not root.
END
}

command=${1:-help}
[[ $command != -h && $command != --help ]] || command=help
if ! declare -F "go_$command" >/dev/null; then
    go_help >&2
    exit 2
fi
"go_$command" "${@:2}"
