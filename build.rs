//! Sets `cfg(native)` where the feature `native` is on and has machine code to offer.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native)");
    let is = |name, value| std::env::var(name).is_ok_and(|found| found == value);
    if is("CARGO_FEATURE_NATIVE", "1")
        && is("CARGO_CFG_TARGET_ARCH", "x86_64")
        && is("CARGO_CFG_TARGET_OS", "linux")
    {
        println!("cargo::rustc-cfg=native");
    }
}
