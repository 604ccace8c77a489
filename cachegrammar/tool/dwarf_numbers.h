/* Numbers of the DWARF 5 standard, and of GNU's extensions. */
#ifndef CACHEGRAMMAR_TOOL_DWARF_NUMBERS_H
#define CACHEGRAMMAR_TOOL_DWARF_NUMBERS_H

#include <stdint.h>

#define MARK_OF_64_BITS UINT32_MAX

enum {
    UNIT_COMPILE = 0x01,
    UNIT_TYPE = 0x02,
    UNIT_SKELETON = 0x04
};

enum {
    TAG_COMPILE_UNIT = 0x11,
    TAG_CLASS_TYPE = 0x02,
    TAG_ENUMERATION_TYPE = 0x04,
    TAG_STRUCTURE_TYPE = 0x13,
    TAG_UNION_TYPE = 0x17,
    TAG_INLINED_SUBROUTINE = 0x1d,
    TAG_SUBPROGRAM = 0x2e,
    TAG_NAMESPACE = 0x39
};

enum {
    AT_NAME = 0x03,
    AT_STMT_LIST = 0x10,
    AT_LOW_PC = 0x11,
    AT_HIGH_PC = 0x12,
    AT_COMP_DIR = 0x1b,
    AT_ABSTRACT_ORIGIN = 0x31,
    AT_SPECIFICATION = 0x47,
    AT_RANGES = 0x55,
    AT_CALL_FILE = 0x58,
    AT_CALL_LINE = 0x59,
    AT_LINKAGE_NAME = 0x6e,
    AT_STR_OFFSETS_BASE = 0x72,
    AT_ADDR_BASE = 0x73,
    AT_RNGLISTS_BASE = 0x74,
    AT_DWO_NAME = 0x76,
    AT_GNU_DWO_NAME = 0x2130
};

enum {
    FORM_ADDR = 0x01,
    FORM_BLOCK2 = 0x03,
    FORM_BLOCK4,
    FORM_DATA2,
    FORM_DATA4,
    FORM_DATA8,
    FORM_STRING,
    FORM_BLOCK,
    FORM_BLOCK1,
    FORM_DATA1,
    FORM_FLAG,
    FORM_SDATA,
    FORM_STRP,
    FORM_UDATA,
    FORM_REF_ADDR,
    FORM_REF1,
    FORM_REF2,
    FORM_REF4,
    FORM_REF8,
    FORM_REF_UDATA,
    FORM_INDIRECT,
    FORM_SEC_OFFSET,
    FORM_EXPRLOC,
    FORM_FLAG_PRESENT,
    FORM_STRX,
    FORM_ADDRX,
    FORM_REF_SUP4,
    FORM_STRP_SUP,
    FORM_DATA16,
    FORM_LINE_STRP,
    FORM_REF_SIG8,
    FORM_IMPLICIT_CONST,
    FORM_LOCLISTX,
    FORM_RNGLISTX,
    FORM_REF_SUP8,
    FORM_STRX1,
    FORM_STRX2,
    FORM_STRX3,
    FORM_STRX4,
    FORM_ADDRX1,
    FORM_ADDRX2,
    FORM_ADDRX3,
    FORM_ADDRX4,
    FORM_GNU_REF_ALT = 0x1f20,
    FORM_GNU_STRP_ALT
};

enum {
    RANGE_END_OF_LIST,
    RANGE_BASE_ADDRESSX,
    RANGE_STARTX_ENDX,
    RANGE_STARTX_LENGTH,
    RANGE_OFFSET_PAIR,
    RANGE_BASE_ADDRESS,
    RANGE_START_END,
    RANGE_START_LENGTH
};

enum {
    CONTENT_PATH = 0x01,
    CONTENT_DIRECTORY_INDEX
};

/* 0 for a form whose size varies, or that has none. */
static inline unsigned form_bytes(uint64_t form, unsigned offset_bytes, unsigned address_bytes)
{
    switch (form) {
    case FORM_ADDR:
        return address_bytes;
    case FORM_DATA1:
    case FORM_REF1:
    case FORM_FLAG:
        return 1;
    case FORM_DATA2:
    case FORM_REF2:
        return 2;
    case FORM_DATA4:
    case FORM_REF4:
    case FORM_REF_SUP4:
        return 4;
    case FORM_DATA8:
    case FORM_REF8:
    case FORM_REF_SIG8:
    case FORM_REF_SUP8:
        return 8;
    case FORM_DATA16:
        return 16;
    case FORM_STRP:
    case FORM_STRP_SUP:
    case FORM_LINE_STRP:
    case FORM_SEC_OFFSET:
    case FORM_REF_ADDR:
    case FORM_GNU_REF_ALT:
    case FORM_GNU_STRP_ALT:
        return offset_bytes;
    default:
        return form >= FORM_STRX1 && form <= FORM_ADDRX4 ? (unsigned)(form - FORM_STRX1) % 4 + 1
                                                         : 0;
    }
}

#endif
