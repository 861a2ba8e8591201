//! Expressions on one processor, evaluated from left to right.

use super::collectives::Request;
use super::processor::Processor;
use super::value::apply;
use super::{Run, Value};
use crate::parallel::prelude;
use crate::parallel::tree::{Collective, Expr, Op};
use crate::parallel::types::Type;

impl Processor<'_> {
    pub async fn value(&mut self, expr: &Expr) -> Run<Value> {
        match Box::pin(self.evaluate(expr)).await? {
            Value::Fault if self.active => Err(format!("`{expr}` faults")),
            value => Ok(value),
        }
    }

    async fn evaluate(&mut self, expr: &Expr) -> Run<Value> {
        let (ty, operands) = (expr.ty, &expr.operands[..]);
        if expr.root().is_some() {
            let address = self.address(expr).await?;
            return Ok(self.load(&address, ty));
        }
        match expr.op {
            Op::Address => return self.address(&operands[0]).await,
            Op::Count => return Ok(Value::Integer(self.count(&operands[0])? as i64)),
            Op::Assign(_) | Op::PostIncrement => return self.assign(expr).await,
            Op::Choose => {
                return match self.value(&operands[0]).await? {
                    Value::Fault => Ok(Value::Fault),
                    Value::Integer(0) => self.value(&operands[2]).await,
                    _ => self.value(&operands[1]).await,
                };
            }
            Op::ChooseMasked => return self.choose_masked(operands).await,
            _ => {}
        }
        let mut args = Vec::new();
        for operand in operands {
            args.push(self.value(operand).await?);
        }
        Ok(match expr.op {
            Op::Call(function) => {
                let counts = operands.iter().map(|it| self.count(it));
                let args = args.into_iter().zip(counts.collect::<Run<Vec<_>>>()?);
                (self.call(&self.program.functions[function], args.collect())).await?
            }
            Op::Collective(collective) => self.collective(collective, expr, args).await?,
            _ if args.contains(&Value::Fault) => Value::Fault,
            Op::Integer(value) => Value::Integer(value).convert(ty),
            Op::Real(value) => Value::Real(value).convert(ty),
            Op::Pid => Value::Integer(self.pid as i64),
            Op::Processors => Value::Integer(self.geometry.processors() as i64),
            Op::Dimensions => Value::Integer(self.geometry.dims() as i64),
            Op::Geometry(name) => {
                let axis = args.first().map(|axis| axis.integer() as usize);
                let value = self.geometry.describe(name, self.pid, axis);
                value.map_or(Value::Fault, |value| Value::Integer(value as i64))
            }
            Op::Led => Value::Integer(self.output.led.into()),
            Op::Member(position) => args[0].member(operands[0].ty, position),
            Op::Cast => args.remove(0).convert(ty),
            Op::Binary(op) => apply(op, ty, &args[0], &args[1]),
            Op::Library(name) => prelude::call(name, &args),
            Op::Literal => {
                let leaves = args.iter().zip(operands);
                let mut bytes = Vec::from_iter(leaves.flat_map(|(arg, leaf)| arg.encode(leaf.ty)));
                bytes.resize(ty.size(), 0);
                Value::Bytes(bytes)
            }
            _ => return Err(format!("`{expr}` has no value")),
        })
    }

    /// Walks both arms, as `where` does.
    async fn choose_masked(&mut self, operands: &[Expr]) -> Run<Value> {
        let (test, active) = (self.value(&operands[0]).await?, self.active);
        let (chosen, mut values) = (usize::from(test == Value::Integer(0)), Vec::new());
        for (index, arm) in operands[1..].iter().enumerate() {
            self.active = active && index == chosen;
            values.push(self.value(arm).await?);
        }
        self.active = active;
        Ok(if test == Value::Fault {
            test
        } else {
            values.remove(chosen)
        })
    }

    async fn address(&mut self, place: &Expr) -> Run<Value> {
        let base = match place.op {
            Op::Variable(var) => return Ok(self.address_of(var)?.0),
            _ => &place.operands[0],
        };
        let start = Box::pin(self.address(base)).await?;
        let offset = match place.op {
            Op::Member(position) => Some(base.ty.offset(position)),
            _ => {
                let len = self.count(base)? as i64;
                match self.value(&place.operands[1]).await? {
                    Value::Integer(index) if (0..len).contains(&index) => {
                        Some(index as usize * place.ty.size())
                    }
                    _ => None,
                }
            }
        };
        Ok(match (start, offset) {
            (Value::Address(start), Some(offset)) => Value::Address(start + offset),
            _ => Value::Fault,
        })
    }

    async fn assign(&mut self, expr: &Expr) -> Run<Value> {
        let (ty, place) = (expr.ty, &expr.operands[0]);
        let address = self.address(place).await?;
        let old = self.load(&address, ty);
        let new = match expr.op {
            Op::Assign(None) => self.value(&expr.operands[1]).await?,
            Op::Assign(Some(op)) => apply(op, ty, &old, &self.value(&expr.operands[1]).await?),
            _ => apply("+", ty, &old, &Value::Integer(1)),
        };
        if self.active || !place.root().unwrap().parallel {
            self.store(&address, ty, &new)?;
        }
        Ok(if expr.op == Op::PostIncrement {
            old
        } else {
            new
        })
    }

    async fn collective(&mut self, op: Collective, expr: &Expr, args: Vec<Value>) -> Run<Value> {
        let types = Vec::from_iter(expr.operands.iter().map(|operand| operand.ty));
        let (pid, active) = (self.pid, self.active);
        let cells = match (op, expr.operands.last()) {
            (Collective::Prs | Collective::Pact(_) | Collective::Tally(_), Some(array)) => {
                let element = array.ty.elements().map(|(element, _)| element);
                element.map_or(Ok(1), |it| self.count(array).map(|n| n * it.cells().1))?
            }
            _ => 1,
        };
        let request = |op, ty, args, types: &[Type]| Request {
            cells,
            ..Request::new(op, ty, active, args, types)
        };
        let direction = || match args[0] {
            Value::Integer(dir @ 0..4) => Ok(dir as usize),
            _ => Err(format!("`{expr}` has no direction on {pid}")),
        };
        match op {
            Collective::NewsSend => {
                let sent = &mut self.sent[direction()?];
                let kept = sent.take().unwrap_or_else(|| Value::zero(types[1]));
                *sent = Some(if active { args[1].clone() } else { kept });
            }
            Collective::NewsRecv => {
                let sent = self.sent[direction()? ^ 2].clone();
                let (mut args, mut types) = (args, types);
                args.insert(1, sent.ok_or("nothing has been sent")?);
                types.insert(1, expr.ty);
                let request = request(Collective::News, expr.ty, args, &types);
                return Ok(self.meet(request).await.remove(0).1);
            }
            Collective::NbrAsync => {
                let request = request(Collective::Nbr, types[1], args[..2].into(), &types);
                let fetched = self.meet(request).await.remove(0).1;
                self.store(&args[2], types[1], &fetched)?;
            }
            Collective::NbrWait => return Ok(args[0].clone()),
            Collective::Send | Collective::Pact(_) | Collective::Tally(_) => {
                let (&Value::Address(target), ty) = (&args[2], types[1]) else {
                    return Err(format!("the target of `{expr}` faults"));
                };
                for (cell, mut value) in self.meet(request(op, ty, args, &types)).await {
                    let address = Value::Address(target + cell * ty.size());
                    if let Collective::Pact(op) | Collective::Tally(op) = op {
                        value = apply(op, ty, &self.load(&address, ty), &value);
                    }
                    self.store(&address, ty, &value)?;
                }
            }
            _ => {
                return Ok(self
                    .meet(request(op, expr.ty, args, &types))
                    .await
                    .remove(0)
                    .1);
            }
        }
        Ok(Value::zero(Type::Void))
    }
}
