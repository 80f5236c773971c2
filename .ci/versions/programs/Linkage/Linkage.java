import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassReader;
import org.apache.flink.shaded.asm9.org.objectweb.asm.Handle;
import org.apache.flink.shaded.asm9.org.objectweb.asm.Opcodes;
import org.apache.flink.shaded.asm9.org.objectweb.asm.Type;
import org.apache.flink.shaded.asm9.org.objectweb.asm.commons.ClassRemapper;
import org.apache.flink.shaded.asm9.org.objectweb.asm.commons.Remapper;
import org.apache.flink.shaded.asm9.org.objectweb.asm.tree.AbstractInsnNode;
import org.apache.flink.shaded.asm9.org.objectweb.asm.tree.ClassNode;
import org.apache.flink.shaded.asm9.org.objectweb.asm.tree.FieldInsnNode;
import org.apache.flink.shaded.asm9.org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.apache.flink.shaded.asm9.org.objectweb.asm.tree.MethodInsnNode;
import org.apache.flink.shaded.asm9.org.objectweb.asm.tree.MethodNode;

/**
 * Checks that every class which an API can reach links against the Flink on the class path, since
 * the JVM finds a missing method only when a call to it runs.
 *
 * <p>Arguments: the class path that the API was built against, a regular expression for the classes
 * that it refers to but never uses, and its entry classes.
 */
public class Linkage {
  private static final int VISIBLE = Opcodes.ACC_PUBLIC | Opcodes.ACC_PROTECTED;

  /** Flink 1.20 never calls these. PairedWatermarks.setIdle says why that is safe. */
  private static final Set<String> OPTIONAL_OVERRIDES =
      Set.of(
          "dev/ellzero/flink/internal/settle/SettleOperator.processWatermarkStatus",
          "dev/ellzero/flink/internal/state/SketchStateOperator.processWatermarkStatus");

  private final Classes running = new Classes(Linkage.class.getClassLoader());
  private final Classes built;
  private final Set<String> faults = new TreeSet<>();
  private int references;

  private Linkage(Classes built) {
    this.built = built;
  }

  public static void main(String[] args) throws IOException {
    List<URL> jars = new ArrayList<>();
    for (String jar : args[0].split(":")) {
      jars.add(new File(jar).toURI().toURL());
    }
    Linkage linkage = new Linkage(new Classes(new URLClassLoader(jars.toArray(URL[]::new), null)));
    Deque<String> waiting = new ArrayDeque<>(List.of(args).subList(2, args.length));
    Set<String> checked = new HashSet<>();
    while (!waiting.isEmpty()) {
      String name = waiting.pop();
      if (name.startsWith("dev/ellzero/") && !name.matches(args[1]) && checked.add(name)) {
        waiting.addAll(linkage.check(linkage.running.find(name).orElseThrow()));
      }
    }
    linkage.faults.forEach(System.out::println);
    System.out.println(checked.size() + " classes, " + linkage.references + " uses of Flink");
    System.exit(linkage.faults.isEmpty() && linkage.references > 0 ? 0 : 1);
  }

  /** Returns the classes that this one names. */
  private Set<String> check(ClassNode type) {
    Set<String> named = new HashSet<>();
    Remapper collector =
        new Remapper() {
          @Override
          public String map(String name) {
            named.add(name);
            return name;
          }
        };
    type.accept(new ClassRemapper(new ClassNode(), collector));
    for (String name : named) {
      if (isFlinks(name) && running.find(name).isEmpty()) {
        faults.add(type.name + " names the missing class " + name);
      }
    }
    for (MethodNode method : type.methods) {
      method.instructions.forEach(instruction -> checkInstruction(type, instruction));
      if (built.overridesFlink(type, method)
          && !running.overridesFlink(type, method)
          && !OPTIONAL_OVERRIDES.contains(type.name + "." + method.name)) {
        faults.add(type.name + "." + method.name + " overrides nothing, so is never called");
      }
    }
    if ((type.access & Opcodes.ACC_ABSTRACT) == 0) {
      for (String method : running.unimplemented(type.name)) {
        faults.add(type.name + " does not implement " + method);
      }
    }
    return named;
  }

  private void checkInstruction(ClassNode user, AbstractInsnNode instruction) {
    if (instruction instanceof MethodInsnNode call) {
      checkMember(user, call.owner, call.name + call.desc);
    } else if (instruction instanceof FieldInsnNode field) {
      checkMember(user, field.owner, field.name + field.desc);
    } else if (instruction instanceof InvokeDynamicInsnNode dynamic) {
      for (Object argument : dynamic.bsmArgs) {
        if (argument instanceof Handle target) {
          checkMember(user, target.getOwner(), target.getName() + target.getDesc());
        }
      }
      Type made = Type.getReturnType(dynamic.desc);
      if (made.getSort() == Type.OBJECT && isFlinks(made.getInternalName())) {
        String lambda = made.getInternalName();
        if (!running.unimplemented(lambda).equals(built.unimplemented(lambda))) {
          faults.add(user.name + " has a lambda that does not implement " + lambda);
        }
      }
    }
  }

  private void checkMember(ClassNode user, String owner, String signature) {
    Optional<Member> expected = built.resolve(owner, signature);
    if (expected.isPresent() && (isFlinks(owner) || isFlinks(expected.get().declarer()))) {
      references++;
      if (running.resolve(owner, signature).filter(expected.get()::linksLike).isEmpty()) {
        faults.add(user.name + " uses the missing " + owner + "." + signature);
      }
    }
  }

  private static boolean isFlinks(String name) {
    return name.startsWith("org/apache/flink/");
  }

  private record Member(String declarer, int access, boolean throughInterface) {
    boolean linksLike(Member other) {
      return throughInterface == other.throughInterface
          && ((access ^ other.access) & Opcodes.ACC_STATIC) == 0
          && (other.access & (access & VISIBLE | Opcodes.ACC_PUBLIC)) != 0;
    }
  }

  /** The class files of one class path, read without loading them. */
  private static final class Classes {
    private final ClassLoader loader;
    private final Map<String, Optional<ClassNode>> cache = new HashMap<>();

    Classes(ClassLoader loader) {
      this.loader = loader;
    }

    Optional<ClassNode> find(String name) {
      return cache.computeIfAbsent(name, this::read);
    }

    private Optional<ClassNode> read(String name) {
      try (InputStream bytes = loader.getResourceAsStream(name + ".class")) {
        if (bytes == null) {
          return Optional.empty();
        }
        ClassNode type = new ClassNode();
        new ClassReader(bytes).accept(type, ClassReader.SKIP_DEBUG);
        return Optional.of(type);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    /** Returns a class and all its supertypes, the superclasses before the interfaces. */
    List<ClassNode> hierarchy(String name) {
      List<ClassNode> types = new ArrayList<>();
      for (ClassNode type = find(name).orElse(null);
          type != null;
          type = type.superName == null ? null : find(type.superName).orElse(null)) {
        types.add(type);
      }
      for (int next = 0; next < types.size(); next++) {
        types.get(next).interfaces.forEach(parent -> find(parent).ifPresent(types::add));
      }
      return types;
    }

    Optional<Member> resolve(String owner, String signature) {
      List<ClassNode> types = hierarchy(owner);
      for (ClassNode type : types) {
        Map<String, Integer> members = new HashMap<>();
        type.methods.forEach(method -> members.put(method.name + method.desc, method.access));
        type.fields.forEach(field -> members.put(field.name + field.desc, field.access));
        if (members.containsKey(signature)) {
          return Optional.of(
              new Member(type.name, members.get(signature), isInterface(types.get(0))));
        } else if (signature.startsWith("<init>")) {
          break;
        }
      }
      return Optional.empty();
    }

    boolean overridesFlink(ClassNode type, MethodNode method) {
      return !method.name.startsWith("<")
          && hierarchy(type.name).stream()
              .filter(parent -> isFlinks(parent.name))
              .flatMap(parent -> parent.methods.stream())
              .anyMatch(
                  other ->
                      other.name.equals(method.name)
                          && other.desc.equals(method.desc)
                          && (other.access & VISIBLE) != 0
                          && (other.access & Opcodes.ACC_FINAL) == 0);
    }

    /** The nearest class that declares a method decides; without one, any default will do. */
    Set<String> unimplemented(String name) {
      Map<String, Boolean> inClasses = new HashMap<>();
      Map<String, Boolean> hasBody = new HashMap<>();
      for (ClassNode type : hierarchy(name)) {
        for (MethodNode method : type.methods) {
          boolean concrete = (method.access & Opcodes.ACC_ABSTRACT) == 0;
          if (isInterface(type)) {
            hasBody.merge(method.name + method.desc, concrete, Boolean::logicalOr);
          } else {
            inClasses.putIfAbsent(method.name + method.desc, concrete);
          }
        }
      }
      hasBody.putAll(inClasses);
      hasBody.values().removeIf(concrete -> concrete);
      return hasBody.keySet();
    }

    private static boolean isInterface(ClassNode type) {
      return (type.access & Opcodes.ACC_INTERFACE) != 0;
    }
  }
}
