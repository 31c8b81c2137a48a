# fuzz_NAME.c is a libFuzzer target with TWICD_FUZZ. Otherwise it gets a plain main, and CTest replays its seeds.
file(GLOB sources CONFIGURE_DEPENDS fuzz_*.c)
add_custom_target(fuzzers)
set(seeds ${CMAKE_CURRENT_BINARY_DIR}/seeds)
add_test(NAME fuzz_seeds COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/write_seeds.py ${seeds})
set_tests_properties(fuzz_seeds PROPERTIES FIXTURES_SETUP fuzz_seeds)

foreach(source IN LISTS sources)
    get_filename_component(target ${source} NAME_WE)
    add_executable(${target} ${source})
    add_dependencies(fuzzers ${target})
    set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    target_compile_options(${target} PRIVATE -include ${CMAKE_CURRENT_SOURCE_DIR}/fuzz.h)

    # It links the folders whose headers it includes.
    file(STRINGS ${source} folders REGEX "^#include \"[a-z]+/")
    list(TRANSFORM folders REPLACE "^#include \"([a-z]+)/.*" "twicd_\\1")
    target_link_libraries(${target} PRIVATE ${folders} twicd_base)

    if(TWICD_FUZZ)
        target_link_options(${target} PRIVATE -fsanitize=fuzzer)
    else()
        string(REGEX REPLACE "^fuzz_" "" name ${target})
        target_sources(${target} PRIVATE replay.c)
        add_test(NAME ${target} COMMAND ${target} ${seeds}/${name})
        set_tests_properties(${target} PROPERTIES FIXTURES_REQUIRED fuzz_seeds)
    endif()
endforeach()
