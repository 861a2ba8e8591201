//! A region, as one call that takes pvars and a closure for one lane.

use super::blocks::Emit;
use super::{Emitter, Scope};
use crate::ir::*;
use proc_macro2::TokenStream;

/// The runtime's tuples of operands have at most this many parts, and nest.
const LONGEST_TUPLE: usize = 8;

/// The operands of a call to the runtime, and what its closure calls their items.
#[derive(Default)]
pub struct Operands {
    /// Each with its pattern.
    pub inputs: Vec<(TokenStream, TokenStream)>,
    /// Each with its pattern, and the variable that the closure gives back for it.
    pub outputs: Vec<(TokenStream, TokenStream, Var)>,
}

impl Emitter<'_> {
    pub(super) fn region(&mut self, region: &Region) -> TokenStream {
        let zip = self.zip(region);
        let stores = region.buffers.iter().flat_map(|it| &it.stores);
        let results = stores.filter(|(var, _)| region.results.contains(var));
        let results = results.map(|(_, buffer)| self.name(*buffer));
        let finished = rust!(self, #(#results.finished();)*);
        if let Some(attempt) = region.attempt {
            let (axes, is_collective) = (attempt.least_axes, attempt.is_collective);
            let failed = rust!(self, !__cx.attempt(#axes, #is_collective) || #zip);
            return self.define(Some(attempt.failed), failed);
        }
        let Some(reduction) = &region.reduction else {
            return rust!(self, #zip; #finished);
        };
        // The region has applied the mask.
        let at = self.at_site(reduction.site, Var::ENTRY_MASK);
        let total = self.define(
            Some(reduction.result),
            rust!(self, __totals.reduce(#at).await?),
        );
        rust!(self, let __totals = #zip; #finished #total)
    }

    /// The expression that runs the lanes.
    fn zip(&mut self, region: &Region) -> TokenStream {
        let usage = self.module.usage(&region.lane_code());
        let (operands, captures, scope) = self.region_operands(region, &usage);
        let [inputs, outputs] = self.operand_tuples(&operands);
        // The captures hide the scalars that they are copies of, so the bounds come first.
        let (selection, only) = self.bounds(&region.bounds).unzip();
        let captures = rust!(self, #selection #captures);
        let printing = usage.prints.then(|| rust!(self, .printing()));
        let speculates = self.may_speculate(region, &usage);
        let speculating = speculates.then(|| rust!(self, .speculating()));
        let run = self.method(region, &operands, outputs, scope);
        let zip = rust!(self, __rt::zip(__cx, #inputs) #printing #speculating #only.#run);
        let zip = match region.attempt {
            Some(_) => rust!(self, __rt::tolerate(#zip, false)?),
            None => rust!(self, #zip?),
        };
        match captures.is_empty() {
            true => zip,
            false => rust!(self, { #captures let __done = #zip; __done }),
        }
    }

    /// The method of `Zip` that suits `region`, with its closures.
    fn method(
        &mut self,
        region: &Region,
        operands: &Operands,
        outputs: TokenStream,
        scope: Scope,
    ) -> TokenStream {
        let references = scope.references.clone();
        let closure = self.lane_closure(region, operands, scope);
        if let Some(reduction) = &region.reduction {
            let (site, combiner) = (
                self.site(region.site),
                self.word(&reduction.combiner.type_name()),
            );
            let combiner = match reduction.term.ty {
                Type::Array(..) => rust!(self, __rt::Each(__rt::#combiner)),
                _ => rust!(self, __rt::#combiner),
            };
            let Some(Skipping { deciding, rarity }) = reduction.skipping else {
                return rust!(self, fold(#site, #combiner, #outputs, #closure));
            };
            let test = region.mask_test(deciding);
            let (_, _, scope) = self.region_operands(&test, &self.module.usage(&test.lane_code()));
            let test = self.lane_closure(
                &test,
                operands,
                Scope {
                    references,
                    ..scope
                },
            );
            return rust!(self, fold_active(#site, #combiner, #rarity, #test, #closure));
        }
        let Some(Strips { width, body, .. }) = &region.strips else {
            return rust!(self, for_each(#outputs, #closure));
        };
        let scope = Scope {
            references,
            ..Scope::default()
        };
        let body = self.in_scope(scope, |this| this.strips(region, body));
        let strips = self.closure(rust!(self, __gang), operands, body, None);
        let width = rust!(self, { __rt::strip_width(#width) });
        rust!(self, for_each_strip::<#width, _, _, _>(#outputs, #strips, #closure))
    }

    /// Whether `region` reads views, and its lanes can run on wrong values with no effect.
    fn may_speculate(&self, region: &Region, usage: &Usage) -> bool {
        let is_view = |var: Var| self.module[var].storage == Storage::View;
        let may_not_return = |id: &LaneId| self.module[*id].effects.may_not_return;
        usage.mentioned().any(is_view)
            && region.strips.is_none()
            && !(usage.faults || usage.prints || usage.may_spin)
            && !usage.lane_calls.iter().any(may_not_return)
    }

    /// The closure that runs one lane of `region`.
    fn lane_closure(&mut self, region: &Region, operands: &Operands, scope: Scope) -> TokenStream {
        let (body, term) = self.in_scope(scope, |this| this.lane_code(region));
        self.closure(rust!(self, __lane, &__me), operands, body, term)
    }

    /// The statement that selects the lanes in `bounds`, and the call that confines a region to them.
    fn bounds(&self, bounds: &[Bound]) -> Option<(TokenStream, TokenStream)> {
        let narrow = |bound: &Bound| match bound {
            Bound::Indices { axis, start, end } => {
                let start = start.as_ref().map_or(rust!(self, 0), |it| self.expr(it));
                let end = end
                    .as_ref()
                    .map_or(rust!(self, i64::MAX), |it| self.expr(it));
                match axis {
                    Some(axis) => rust!(self, .within_indices(#axis, #start..#end)),
                    None => rust!(self, .within(#start..#end)),
                }
            }
            Bound::Mask(mask) => {
                let mask = self.view(*mask);
                rust!(self, .under(#mask))
            }
        };
        let narrowed = bounds.iter().map(narrow);
        let selection = rust!(self, let __lanes = __cx.selection() #(#narrowed)*;);
        (!bounds.is_empty()).then(|| (selection, rust!(self, .only(__lanes))))
    }

    /// The operands, the bindings of the scalars that the closure captures, and its scope.
    fn region_operands(&self, region: &Region, usage: &Usage) -> (Operands, TokenStream, Scope) {
        let (module, site) = (self.module, self.site(region.site));
        let Buffers { loads, stores } = region.buffers.clone().unwrap_or_default();
        let (mut operands, mut captures, mut scope) = <(Operands, TokenStream, Scope)>::default();
        let mut views: Vec<Vec<(Var, TokenStream)>> = Vec::new();
        for var in usage.mentioned() {
            let (is_loaded, buffer) = (loads.contains(&var), stores.get(&var).copied());
            let is_picked_from = is_loaded && self.is_picked_from(var, region, usage);
            let (name, is_small) = (self.name(var), module.is_small(var) && !is_picked_from);
            if !is_small && (is_loaded || buffer.is_some() || !module[var].parallel) {
                scope.references.insert(var);
            }
            let binding = match usage.writes.contains(&var) && is_small {
                true => rust!(self, mut #name),
                false => rust!(self, #name),
            };
            if let Storage::Table(pvar) = module[var].storage {
                let pvar = self.view(pvar);
                captures.extend(rust!(self, let #name = &#pvar[..];));
            } else if !module[var].parallel {
                // The closure holds a copy of a small scalar, where no store can seem to change it.
                let place = self.load(&module.place(var));
                let borrow = (!is_small).then(|| rust!(self, &));
                let is_plain = is_small && !self.scope.references.contains(&var);
                captures.extend((!is_plain).then(|| rust!(self, let #name = #borrow #place;)));
            } else if let Storage::Index(axis) = module[var].storage {
                let indices = rust!(self, __cx.indices(#site, #axis)?.view());
                operands.inputs.push((indices, binding.clone()));
            } else if module[var].storage == Storage::View {
                let is_alike = |view: &(Var, _)| module[view.0].ty == module[var].ty;
                match views.iter_mut().find(|it| is_alike(&it[0])) {
                    Some(alike) => alike.push((var, binding.clone())),
                    None => views.push(vec![(var, binding.clone())]),
                }
            } else if var == Var::ENTRY_MASK || (is_loaded && buffer != Some(var)) {
                let (view, by_ref) = (self.view(var), (!is_small).then(|| rust!(self, .by_ref())));
                let input = rust!(self, #view #by_ref);
                operands.inputs.push((input, binding.clone()));
            } else if buffer.is_none() {
                scope.undeclared.insert(var, usage.mentions[&var]);
            }
            if let Some(buffer) = buffer {
                let owner = self.name(buffer);
                let by_mut = (!is_small).then(|| rust!(self, .by_mut()));
                let output = match var {
                    Var::LEDS => rust!(self, __cx.leds().update()),
                    _ if is_loaded && buffer == var => rust!(self, #owner.update() #by_mut),
                    _ => rust!(self, #owner.write(__cx, #site)? #by_mut),
                };
                let pattern = if is_loaded && buffer != var {
                    rust!(self, _)
                } else {
                    binding
                };
                operands.outputs.push((output, pattern, var));
            }
        }
        for alike in views {
            let names = alike.iter().map(|it| self.name(it.0));
            let bindings = alike.iter().map(|it| &it.1);
            let stencil = rust!(self, __cx.stencil(#site, [#(#names.view()),*])?.view());
            operands
                .inputs
                .push((stencil, rust!(self, [#(#bindings),*])));
        }
        (operands, captures, scope)
    }

    /// Whether lanes load only the elements that they use of the short array `var`. Scattered lanes
    /// wait for each cache line, and for an index that is no constant a copy would go through memory.
    fn is_picked_from(&self, var: Var, region: &Region, usage: &Usage) -> bool {
        let is_skipping = (region.reduction.as_ref()).is_some_and(|it| it.skipping.is_some());
        let is_looked_up =
            region.strips.is_none() && usage.needs_guard && usage.indexed.contains(&var);
        matches!(self.module[var].ty, Type::Array(..))
            && !self.module[var].has_window()
            && !usage.writes.contains(&var)
            && (is_skipping || is_looked_up)
    }

    /// What each lane runs, and the term that it gives a reduction.
    fn lane_code(&mut self, region: &Region) -> (TokenStream, Option<TokenStream>) {
        let mut tokens = TokenStream::new();
        for section in &region.sections {
            let flags = section
                .recovery
                .iter()
                .flat_map(|it| [it.active, it.failed]);
            tokens.extend(self.declare(flags.chain(section.mask)));
            if section.mask.is_some() || section.recovery.is_some() {
                tokens.extend(self.declare_shared(&self.module.usage(&section.body[..])));
            }
            let mut body = LaneOp::emit_block(&section.body, self);
            if let Some(Recovery { active, failed }) = section.recovery {
                let (active, failed) = (self.name(active), self.name(failed));
                body = rust!(self, if !#failed {
                    #failed = __rt::tolerate((|| { #body __rt::Ok(()) })(), #active)?;
                });
            }
            tokens.extend(match section.mask.map(|mask| self.name(mask)) {
                Some(mask) => rust!(self, if #mask { #body }),
                None => body,
            });
        }
        for &var in &region.results {
            let name = self.name(var);
            let borrow = self.module.is_small(var).then(|| rust!(self, &mut));
            tokens.extend(match self.module[var].ty {
                Type::Number(_) | Type::Vector(_) => rust!(self, __rt::finish(#borrow #name);),
                _ => rust!(self, __rt::finish_aggregate(#borrow #name);),
            });
        }
        let term = region.reduction.as_ref().map(|reduction| {
            let (mask, term) = (self.name(reduction.mask), self.expr(&reduction.term));
            rust!(self, #mask.then_some(#term))
        });
        (tokens, term)
    }

    /// The inputs and the outputs, as the runtime takes them.
    pub(super) fn operand_tuples(
        &self,
        Operands { inputs, outputs }: &Operands,
    ) -> [TokenStream; 2] {
        [
            self.tuple(inputs.iter().map(|it| it.0.clone())),
            self.tuple(outputs.iter().map(|it| it.0.clone())),
        ]
    }

    /// A closure that takes `head` and the items of `operands`, and gives back the outputs.
    pub(super) fn closure(
        &self,
        head: TokenStream,
        operands: &Operands,
        body: TokenStream,
        term: Option<TokenStream>,
    ) -> TokenStream {
        let inputs = self.tuple(operands.inputs.iter().map(|it| it.1.clone()));
        let outputs = self.tuple(operands.outputs.iter().map(|it| it.1.clone()));
        let names = operands.outputs.iter().map(|it| self.name(it.2));
        let written = self.tuple(names.map(|name| rust!(self, #name)));
        let result = self.tuple(term.into_iter().chain([written]));
        let inputs = match operands.inputs.len() {
            // Without the parentheses, a lone `mut x` would read as `&mut x`.
            1 => rust!(self, &(#inputs)),
            _ => rust!(self, &#inputs),
        };
        rust!(self, #[inline(always)] move |#head, #inputs, #outputs| { #body __rt::Ok(#result) })
    }

    /// A lone item as it is, and others as a tuple, or a tuple of tuples.
    pub(super) fn tuple(&self, items: impl IntoIterator<Item = TokenStream>) -> TokenStream {
        let mut items = Vec::from_iter(items);
        while items.len() > 1 {
            let group = |parts: &[TokenStream]| rust!(self, (#(#parts,)*));
            items = items.chunks(LONGEST_TUPLE).map(group).collect();
        }
        items.pop().unwrap_or_else(|| rust!(self, ()))
    }
}
