//! Structs, unions and enumerations.

use super::types::array;
use crate::ast::BaseType;
use crate::check::typing::prelude::*;
use crate::check::typing::{hints::spelling::nearest, scope::Tag};
use std::collections::BTreeMap;

/// What the checker knows of a defined record beyond its layout.
#[derive(Default)]
pub struct MemberInfo {
    /// The positions that lead to each member, through any anonymous structs and unions.
    pub paths: BTreeMap<String, Vec<usize>>,
    /// Whether each member is `const`.
    pub constant: Vec<bool>,
    pub depth: usize,
}

/// A member as declared; an anonymous struct or union has no name.
type Field<'a> = (Option<&'a Name>, Declared);

/// Adds a record that stands in until its definition: no object can have its type before that.
fn add_placeholder(records: &mut Vec<Record>, span: Span) -> RecordId {
    let unused = Member {
        name: "unused".into(),
        ty: Type::BOOL,
        offset: 0,
    };
    records.push(Record {
        name: None,
        union: false,
        packed: false,
        external: None,
        members: vec![unused],
        size: 1,
        align: 1,
        span,
    });
    RecordId(records.len() - 1)
}

impl Checker {
    pub fn record(&mut self, record: &ast::Record) -> Checked<RecordId> {
        let id = self.record_for(record)?;
        if record.members.is_none() {
            return Ok(id);
        }
        let defined = self.define(id, record);
        if let (Err(_), Some(tag)) = (defined, &record.tag) {
            self.scope().tags.insert(tag.text.clone(), Tag::Broken);
        }
        defined.map(|()| id)
    }

    /// The record that a mention or a definition is about.
    fn record_for(&mut self, record: &ast::Record) -> Checked<RecordId> {
        let Some(tag) = &record.tag else {
            return Ok(self.new_record(record));
        };
        let known = match record.members {
            Some(_) => self.scope().tags.get(&tag.text).copied(),
            None => self.lookup_tag(&tag.text),
        };
        match known {
            None => {
                let id = self.new_record(record);
                self.scope().tags.insert(tag.text.clone(), Tag::Record(id));
                Ok(id)
            }
            Some(Tag::Record(id)) if self.inferred.records[id.0].union == record.union => Ok(id),
            Some(Tag::Broken) => Err(Reported),
            Some(_) => self.tag_taken(tag),
        }
    }

    fn tag_taken<T>(&mut self, tag: &Name) -> Checked<T> {
        let message = format!("`{}` already names another struct, union or enum", tag.text);
        self.refuse(tag.span, message, "rename one of the two")
    }

    fn new_record(&mut self, record: &ast::Record) -> RecordId {
        let id = self.record_at(record.span);
        let known = &mut self.inferred.records[id.0];
        (known.union, known.packed) = (record.union, record.packed);
        if let Some(tag) = &record.tag {
            let name = format!("{} {tag}", self.keyword(id));
            self.record_names.insert(id, name);
        }
        id
    }

    /// The record that is first mentioned at `span`, which has the same number in every round.
    fn record_at(&mut self, span: Span) -> RecordId {
        let records = &mut self.inferred.records;
        *(self.inferred.record_ids.entry(span)).or_insert_with(|| add_placeholder(records, span))
    }

    /// `union { T value; uint8_t bytes[sizeof(T)]; }`
    pub fn byte_view(&mut self, ty: &Type, span: Span) -> Checked<Type> {
        let (records, views) = (&mut self.inferred.records, &mut self.inferred.byte_views);
        let id = *(views.entry(ty.clone())).or_insert_with(|| add_placeholder(records, span));
        self.inferred.records[id.0].union = true;
        let bytes = array(Type::Number(Number::U8), self.size(ty));
        let names = ["value", "bytes"].map(|text| Name {
            text: text.into(),
            span,
        });
        let fields = names.iter().zip([ty.clone(), bytes]);
        let fields = fields.map(|(name, ty)| (Some(name), Declared::scalar(ty)));
        self.lay_out(id, fields.collect(), span)?;
        Ok(Type::Record(id))
    }

    /// A struct of the checker's own, to which members are then appended.
    pub fn empty_record(&mut self, span: Span) -> RecordId {
        let id = self.record_at(span);
        self.clear_members(id);
        id
    }

    fn clear_members(&mut self, id: RecordId) {
        let record = &mut self.inferred.records[id.0];
        (record.members, record.size, record.align) = (Vec::new(), 0, 1);
    }

    /// Lays out one more member, and gives its position.
    pub fn append_member(&mut self, id: RecordId, name: &str, ty: Type) -> usize {
        let (size, align) = (self.size(&ty), ty.align(&self.inferred.records));
        let record = &self.inferred.records[id.0];
        let align = if record.packed { 1 } else { align };
        let previous = record.members.last().filter(|_| !record.union);
        let end = previous.map_or(0, |it| it.offset + self.size(&it.ty));
        let offset = end.next_multiple_of(align);
        let record = &mut self.inferred.records[id.0];
        record.align = record.align.max(align);
        record.size = (record.size.max(offset + size)).next_multiple_of(record.align);
        let name = name.into();
        record.members.push(Member { name, ty, offset });
        record.members.len() - 1
    }

    fn define(&mut self, id: RecordId, record: &ast::Record) -> Checked<()> {
        let fields = self.each(record.members.iter().flatten(), Self::fields)?;
        let _: Checked<_> = self.each(&record.assertions, Self::effect);
        let fields = Vec::from_iter(fields.into_iter().flatten());
        if let (true, Some(tag)) = (self.member_info.contains_key(&id), &record.tag) {
            return self.tag_taken(tag);
        }
        if fields.is_empty() {
            let message = format!("this {} has no members", self.keyword(id));
            return self.refuse(record.span, message, "give it at least one");
        }
        let defined = &mut self.inferred.records[id.0];
        (defined.packed, defined.span) = (record.packed, record.span);
        self.lay_out(id, fields, record.span)?;
        if let Some(tag) = &record.tag {
            self.name_record(id, &tag.text);
        }
        self.within_limits(&Type::Record(id), record.span)
    }

    fn lay_out(&mut self, id: RecordId, fields: Vec<Field<'_>>, span: Span) -> Checked<()> {
        let info = self.member_info_of(&fields, span)?;
        self.clear_members(id);
        for (position, (name, declared)) in fields.into_iter().enumerate() {
            let mut name = name.map_or_else(|| format!("anonymous{position}"), Name::to_string);
            while info.paths.get(&name).is_some_and(|it| *it != [position]) {
                name.push('_');
            }
            self.append_member(id, &name, declared.ty);
        }
        self.member_info.insert(id, info);
        Ok(())
    }

    fn fields<'a>(&mut self, declaration: &'a ast::Declaration) -> Checked<Vec<Field<'a>>> {
        let specifiers = &declaration.specifiers;
        let base = self.specifiers(specifiers)?;
        if base.parallel {
            let shown = self.show(&base.ty, false);
            let message =
                format!("nested pvar: a member of a struct or union cannot be a `pvar<{shown}>`");
            let help = format!(
                "make the member a plain `{shown}`, and the whole a pvar: `pvar<struct …>`"
            );
            return self.refuse(specifiers.span, message, help);
        }
        if declaration.declarators.is_empty() {
            let anonymous =
                matches!(&specifiers.base, BaseType::Record(record) if record.tag.is_none());
            return Ok(Vec::from_iter(anonymous.then_some((None, base))));
        }
        self.each(&declaration.declarators, |this, (declarator, _)| {
            let declared = this.derive(base.clone(), &declarator.derived)?;
            if declared.form == Form::Pointer || declared.ty.holds_pointers() {
                let message = "a struct or union cannot hold a pointer: it may be copied to another processor, or to the host";
                let help = "keep the elements in an array, and link them by index";
                return this.refuse(declarator.span, message, help);
            }
            this.object(&declared, declarator.span)?;
            Ok((declarator.name.as_ref(), declared))
        })
    }

    fn member_info_of(&mut self, fields: &[Field<'_>], span: Span) -> Checked<MemberInfo> {
        let mut info = MemberInfo::default();
        for (position, (own_name, field)) in fields.iter().enumerate() {
            let paths = match (own_name, &field.ty) {
                (Some(name), _) => BTreeMap::from([(name.text.clone(), Vec::new())]),
                (None, Type::Record(inner)) => self.member_info[inner].paths.clone(),
                (None, _) => BTreeMap::new(),
            };
            for (name, path) in paths {
                let path = [vec![position], path].concat();
                if info.paths.insert(name.clone(), path).is_some() {
                    let span = own_name.map_or(span, |name| name.span);
                    let message = format!("there are two members named `{name}`");
                    return self.refuse(span, message, "rename one of the two");
                }
            }
            info.constant.push(field.constant);
            info.depth = info.depth.max(1 + self.depth(&field.ty));
        }
        Ok(info)
    }

    /// Lets host code know a record by `name`, unless that is taken.
    pub fn name_record(&mut self, id: RecordId, name: &str) {
        self.record_names.entry(id).or_insert_with(|| name.into());
        if self.at_file_scope() {
            self.exports.push((name.into(), id));
        }
    }

    /// Gives each defined record the first of its names, and keeps the others as aliases.
    pub fn export_records(&mut self) {
        let mut taken = HashSet::new();
        for (name, id) in std::mem::take(&mut self.exports) {
            match &mut self.inferred.records[id.0].name {
                _ if !taken.insert(name.clone()) || !self.member_info.contains_key(&id) => {}
                Some(_) => self.program.aliases.push((name, id)),
                unnamed => *unnamed = Some(name),
            }
        }
    }

    pub fn extern_struct(&mut self, record: &ast::Record, path: &RustPath) {
        let Some(tag) = &record.tag else { return };
        let symbol = self.record(record).map_or(Symbol::Broken, |id| {
            self.inferred.records[id.0].external = Some(path.clone());
            Symbol::Type(Declared::scalar(Type::Record(id)))
        });
        self.declare(tag, symbol);
    }

    pub fn keyword(&self, id: RecordId) -> &'static str {
        let is_union = self.inferred.records[id.0].union;
        if is_union { "union" } else { "struct" }
    }

    pub fn record_name(&self, id: RecordId) -> String {
        let name = self.record_names.get(&id).cloned();
        name.unwrap_or_else(|| format!("{} {{ … }}", self.keyword(id)))
    }

    /// The positions that lead to the member `name`.
    pub fn find_member(&mut self, id: RecordId, name: &Name) -> Checked<Vec<usize>> {
        let paths = &self.member_info.get(&id).ok_or(Reported)?.paths;
        if let Some(path) = paths.get(&name.text) {
            return Ok(path.clone());
        }
        let mut known = Vec::from_iter(paths.keys().map(String::as_str));
        known.sort_by_key(|&name| &paths[name]);
        let help = match nearest(&name.text, known.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("it has `{}`", known.join("`, `")),
        };
        let message = format!("`{}` has no member `{}`", self.record_name(id), name.text);
        self.refuse(name.span, message, help)
    }

    pub fn enumeration(&mut self, enumeration: &ast::Enum) -> Checked<Type> {
        if let Some(tag) = &enumeration.tag {
            if enumeration.enumerators.is_some() {
                let tags = &mut self.scope().tags;
                if tags.insert(tag.text.clone(), Tag::Enum).is_some() {
                    return self.tag_taken(tag);
                }
            } else if !matches!(self.lookup_tag(&tag.text), Some(Tag::Enum)) {
                let message = format!("`enum {tag}` is not defined at this point");
                return self.refuse(tag.span, message, "list its values first");
            }
        }
        let mut next = Ok(0);
        for (name, value) in enumeration.enumerators.iter().flatten() {
            let value =
                (value.as_ref()).map_or(next, |it| self.constant_integer(it, "an enumerator"));
            let value = value.and_then(|value| self.enumerator(name, value));
            let constant = value.map(|value| Symbol::Constant(build::int(value, name.span)));
            self.declare(name, constant.unwrap_or(Symbol::Broken));
            next = value.map(|value| value + 1);
        }
        Ok(Type::INT)
    }

    fn enumerator(&mut self, name: &Name, value: i128) -> Checked<i128> {
        if i32::try_from(value).is_ok() {
            return Ok(value);
        }
        let message = format!("`{name}` would be {value}, which an `int` cannot hold");
        let help = "use `#define`, or a `const` of a wider type";
        self.refuse(name.span, message, help)
    }
}
