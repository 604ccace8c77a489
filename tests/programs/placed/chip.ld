/* For QEMU's mps2-an500. A call between the flash and the fast memories needs a veneer. */
MEMORY {
    FLASH : ORIGIN = 0, LENGTH = 1M
    DTCM : ORIGIN = 0x20000000, LENGTH = 8K
    ITCM : ORIGIN = 0x20010000, LENGTH = 32K
    SRAM : ORIGIN = 0x20020000, LENGTH = 64K
    RAM : ORIGIN = 0x20100000, LENGTH = 1M
}
ENTRY(_start)
SECTIONS {
    .vectors : { KEEP(*(.vectors)) } > FLASH
    INCLUDE fast.ld
    .text : { *(.text* .rodata*) KEEP(*(.init)) KEEP(*(.fini)) } > FLASH
    .eh_frame : { *(.eh_frame) } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .preinit_array : {
        __preinit_array_start = .;
        KEEP(*(.preinit_array))
        __preinit_array_end = .;
    } > FLASH
    .init_array : { __init_array_start = .; KEEP(*(.init_array*)) __init_array_end = .; } > FLASH
    .data : ALIGN(8) { *(.data*) . = ALIGN(8); } > RAM AT > FLASH
    .bss (NOLOAD) : ALIGN(8) { *(.bss*) . = ALIGN(8); } > RAM AT > RAM
    .for_dma (NOLOAD) : { *(.for_dma) } > RAM AT > RAM
    /DISCARD/ : { *(.fini_array*) }
}
PROVIDE(__stack_top = ORIGIN(RAM) + LENGTH(RAM));

/* What the start-up code of picolibc and of newlib asks for. */
__stack = __stack_top;
__data_start = ADDR(.data);
__data_source = LOADADDR(.data);
__data_size = SIZEOF(.data);
__bss_start = ADDR(.bss);
__bss_size = SIZEOF(.bss);
__bss_start__ = __bss_start;
__bss_end__ = __bss_start + __bss_size;
end = ADDR(.for_dma) + SIZEOF(.for_dma);
__tls_base = __bss_end__;
__arm32_tls_tcb_offset = 8;
