//! The compiler's passes, in order. None calls another.

use crate::compilation::Compilation;
use crate::diagnostics::{BUG_FIX, Reported};
use crate::ir::{self, Invalid, Module};
use crate::lex::{Source, Token};
use crate::{check, lower, parse, passes, preprocess};
use std::collections::HashSet;

/// Which passes run. Answers are the same with any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Passes {
    #[default]
    All,
    /// All, with the IR validated after each.
    Validated,
    /// Only those that a back end needs, validated likewise.
    Required,
}

impl Passes {
    /// Those that `STARC_PASSES` names, with which a test can tell a pass's bug from others.
    pub fn from_environment() -> Self {
        match std::env::var("STARC_PASSES").as_deref() {
            Ok("validated") => Self::Validated,
            Ok("required") => Self::Required,
            _ => Self::All,
        }
    }
}

/// From tokens to the validated IR that every back end takes.
pub fn compile(source: &Source, compilation: &mut Compilation) -> Result<Module, Reported> {
    let tokens = preprocess::preprocess(source, compilation);
    compilation.preprocessed.clone_from(&tokens);
    // Without a macro or a header that it relies on, the rest would be errors from end to end.
    if compilation.diagnostics.has_errors() {
        return Err(Reported);
    }
    let fingerprint = fingerprint(&tokens, compilation);
    let items = parse::items(tokens, &mut compilation.diagnostics).ok_or(Reported)?;
    let program =
        check::check(&compilation.unit(items), &mut compilation.diagnostics).ok_or(Reported)?;
    let mut module =
        lower::lower(&program, fingerprint).map_err(|it| report(it, "lower", compilation))?;
    inspect(&module, "lower", compilation)?;

    let optimises = compilation.passes != Passes::Required;
    macro_rules! run {
        ($($pass:ident $(if $condition:ident)?;)*) => {$(
            if true $(&& $condition)? {
                passes::$pass(&mut module);
                inspect(&module, stringify!($pass), compilation)?;
            }
        )*};
    }
    run! {
        stage_parts;
        inline_loops if optimises;
        find_hops if optimises;
        merge_gets if optimises;
        unroll_stencils if optimises;
        unmask_shifts if optimises;
        fuse_regions if optimises;
        index_sources if optimises;
        keep_in_bytes if optimises;
        inline_for_strips if optimises;
        simplify_lanes if optimises;
        detach_reductions if optimises;
        remove_unreachable;
        plan_storage;
        merge_reductions if optimises;
        read_shifts_in_place if optimises;
        load_indices if optimises;
        bound_lanes if optimises;
        form_strips if optimises;
        batch_polls if optimises;
        skip_inactive if optimises;
        narrow_to_senders if optimises;
        insert_yields;
        update_in_place if optimises;
        finish_results if optimises;
        defer_copies if optimises;
    }
    ir::validate(&module).map_err(|it| report(it, "the last pass", compilation))?;
    Ok(module)
}

fn inspect(
    module: &Module,
    pass: &'static str,
    compilation: &mut Compilation,
) -> Result<(), Reported> {
    compilation
        .trace
        .iter_mut()
        .for_each(|trace| trace.push((pass, module.to_string())));
    match compilation.passes {
        Passes::All => Ok(()),
        _ => ir::validate(module).map_err(|invalid| report(invalid, pass, compilation)),
    }
}

fn report(Invalid { span, rule }: Invalid, pass: &str, compilation: &mut Compilation) -> Reported {
    let message = format!("internal error: after {pass}, the IR breaks the rule that {rule}");
    compilation.diagnostics.add(span, message, BUG_FIX);
    Reported
}

/// FNV-1a, since the standard library's hash may change between the builds of host and firmware.
fn fingerprint(tokens: &[Token], compilation: &Compilation) -> u64 {
    let disabled = HashSet::<_>::from_iter(&compilation.disabled_assertions);
    let end = |token: &Token| 0xFF - u8::from(disabled.contains(&token.span));
    let separated = (tokens.iter()).flat_map(|token| token.text.bytes().chain([end(token)]));
    separated
        .chain([compilation.dialect as u8])
        .fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
        })
}
