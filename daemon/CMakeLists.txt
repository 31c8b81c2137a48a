# twicd_library(NAME [USES target...] [PACKAGES pkg-config-name...])
# Builds the calling folder's C files, except main.c, as the static library twicd_NAME.
function(twicd_library name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;PACKAGES")
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.h)
    list(FILTER sources EXCLUDE REGEX "/main\\.c$")
    add_library(twicd_${name} STATIC ${sources})
    set_target_properties(twicd_${name} PROPERTIES LINKER_LANGUAGE C)
    target_include_directories(twicd_${name} PUBLIC ${PROJECT_SOURCE_DIR}/daemon)
    target_link_libraries(twicd_${name} PUBLIC ${arg_USES})
    if(arg_PACKAGES)
        pkg_check_modules(${name}_packages REQUIRED IMPORTED_TARGET GLOBAL ${arg_PACKAGES})
        target_link_libraries(twicd_${name} PUBLIC PkgConfig::${name}_packages)
    endif()
endfunction()

# twicd_embed(TARGET SYMBOL PATTERN...)
# Compiles the matching files into TARGET as `const struct embedded_file SYMBOL[]`, in order of name.
function(twicd_embed target symbol)
    file(GLOB files CONFIGURE_DEPENDS ${ARGN})
    set(output ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
    add_custom_command(OUTPUT ${output}
        COMMAND ${CMAKE_COMMAND} -DSYMBOL=${symbol} "-DFILES=${files}" -DOUTPUT=${output}
                -P ${PROJECT_SOURCE_DIR}/daemon/embed.cmake
        DEPENDS ${files} ${PROJECT_SOURCE_DIR}/daemon/embed.cmake VERBATIM)
    target_sources(${target} PRIVATE ${output})
endfunction()

# A folder includes only from the lines above its own.
foreach(folder
        base
        card
        lists
        chip
        pki
        site
        rules
        store http wire
        console
        rpc admin
        twicd twicctl twicgate)
    add_subdirectory(${folder})
endforeach()
