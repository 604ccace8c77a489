// Blocks that Rust's library allocates. Each is written a number of times that tells it from the
// others.
use std::collections::HashMap;

#[inline(never)]
fn touch<T: Copy>(place: &mut T, times: usize) {
    let value = *place;
    for _ in 0..times {
        *place = value;
        unsafe { std::arch::asm!("/* {0} */", in(reg) &*place) }; // so that each write is made
    }
}

fn load(count: u32) {
    let (mut wide, mut narrow) = (vec![1u32; 100], vec![1u16; 300]); /* two types */
    let mut grown = Vec::new();
    let mut table = HashMap::new();
    for i in 0..count {
        grown.push(i); /* grown */
        table.insert(i, i); /* table */
    }
    let mut boxed = Box::new([count; 20]); /* boxed */
    touch(&mut wide[0], 101);
    touch(&mut narrow[0], 102);
    touch(&mut grown[63], 103);
    touch(table.get_mut(&0).unwrap(), 104);
    touch(&mut boxed[0], 105);
}

fn main() {
    load(63 + std::env::args().count() as u32);
}
